"""Expected admissions and deaths, and protection on arrival, against values worked out by hand."""

import pytest

from village_sim import InputError, load_scenario, run
from village_sim.model.engines import set_up
from village_sim.model.outcomes import outcomes
from village_sim.model.replicate import Replicate
from village_sim.model.tables import daily_counts
from village_sim.notes import code_of

AGES = {(20, 29): 6000, (30, 39): 2500, (40, 49): 1000, (50, 59): 500}


def everyone_infected(pathogen, keys=()):
    groups = [{"name": str(a), "people": n, "ages": list(a)} for a, n in AGES.items()]
    given = {"population": 10_000, "days": 10, "disease.initial_exposed": 10_000, "groups": groups}
    scenario = load_scenario(overrides={"pathogen": pathogen, **given, **dict(keys)})
    return daily_counts(Replicate(set_up(scenario), 0))


@pytest.mark.parametrize(
    ("pathogen", "keys", "expected"),
    [
        ("ancestral", {}, {"admissions": 84, "deaths": 2.42, "hospital_days": 672}),
        ("influenza", {}, {"admissions": 39.65}),
        ("omicron", {"immunity.infected_before_share": 1}, {"admissions": 84 * 0.8 * 0.4}),
        ("measles", {"immunity.prior_share": 0, "severity.factor": 50}, {"admissions": 10_000}),
    ],
)
def test_ten_thousand_infections_lead_to_the_expected_admissions(pathogen, keys, expected):
    totals = outcomes(everyone_infected(pathogen, keys))
    assert {name: totals[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_vaccination_lowers_the_risk_of_those_who_are_infected():
    totals = outcomes(everyone_infected("omicron", {"immunity.vaccinated_share": 0.8}))
    # Who is vaccinated is drawn, which gives a standard error of 1%.
    assert (totals["admissions"], totals["hospital_days"]) == pytest.approx((26.9, 108), rel=0.04)


def test_admissions_follow_symptoms_and_those_after_closing_count():
    short, long = (outcomes(everyone_infected("delta", {"days": d})) for d in (5, 60))
    assert short["admissions"] == pytest.approx(long["admissions"])
    daily = run(load_scenario("event", {"population": 300, "days": 6}), engine="replay").daily
    assert daily["admissions"].sum() < daily["admissions_left"].sum()


@pytest.mark.parametrize(
    ("pathogen", "cause", "published"),
    [
        ("omicron", 0, (61, 35, 15, 3)),
        ("omicron", 1, (81, 65, 47, 25)),
        ("omicron", 2, (81, 69, 58, 42)),  # at one month, infection alone gives more than the 77%
        ("delta", 0, (83, 69, 52, 30)),
        ("delta", 1, (87, 85, 82, 75)),
        ("influenza", 0, (57, 40, 24, 8)),
    ],
)
def test_protection_wanes(pathogen, cause, published):
    for months, expected in zip((1, 3, 6, 12), published, strict=True):
        since = {f"immunity.months_since_{what}": months for what in ("vaccination", "infection")}
        scenario = load_scenario("event", {"pathogen": pathogen, **since})
        assert 100 * scenario.protection[cause] == pytest.approx(expected, abs=0.6)


def test_an_efficacy_that_is_given_wins_over_waning():
    assert load_scenario("event", {"immunity.efficacy_susceptibility": 0.9}).protection[0] == 0.9


def test_earlier_infections_protect_in_the_village():
    def infected(share):
        keys = {"immunity.infected_before_share": share, "immunity.months_since_infection": 1}
        scenario = load_scenario(
            "event", {"population": 300, "days": 6, "arrivals.prevalence": 0.1, **keys}
        )
        return run(scenario, replicates=30, certain=True).runs["infected_in_village"].mean()

    assert infected(1) < 0.4 * infected(0)


def test_a_study_claims_no_admissions():
    result = run(load_scenario("small", {"days": 2}), replicates=2)
    assert "admissions" not in {*result.runs, *result.daily}


def test_ages_must_be_in_order():
    with pytest.raises(InputError, match="ages should give the youngest age and then the oldest"):
        load_scenario("event", {"ages": [40, 20]})


def test_it_is_said_when_staying_in_ill_stops_no_spread_and_the_advice_works():
    def outbreak(keys):
        small = {"pathogen": "norovirus", "population": 300, "days": 6, "arrivals.prevalence": 0.1}
        result = run(load_scenario("event", small | keys), replicates=20, certain=True)
        return result.infected_in_village, "ill_after_infectious" in map(code_of, result.notes)

    infected, is_said = outbreak({})
    assert is_said and outbreak({"severity.too_ill_share": 0}) == (infected, True)
    sooner, is_said = outbreak({"baseline.removal_rate": 2})
    assert sooner < 0.6 * infected and not is_said
