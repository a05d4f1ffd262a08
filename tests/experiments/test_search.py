"""`plans` with limits, and with one scenario whose options it searches."""

import pytest

from tests.measures.runs import hamlet
from tests.results import check_result
from village_sim import InputError, load_scenario, plans, run
from village_sim.experiments.plans.menu import combinations, menu, priced_menu, with_options
from village_sim.notes import code_of
from village_sim.scenario.saving import scenario_files

OPTIONS = [
    {"name": "Weekly tests", "among": "tests", "set": {"response.test_cycle_days": 7}},
    {"name": "Daily tests", "among": "tests", "set": {"response.test_cycle_days": 1}},
    {"name": "Masks", "set": {"masks": {"coverage": 1, "efficacy": 0.5}}},
    {"name": "Vaccines", "set": {"immunity.vaccinated_share": 0.9}, "cost": 9000},
    {"name": "Posters <b>", "set": {"testing.swab": 1}, "cost": 500},
]
EVENT = {
    "disease.beta": 0.3,
    "response.test_cycle_days": "never",
    "large_outbreak": 35,
    "costs": {"test": 4, "isolation_day": 5, "mask_day": 1, "lost_outing": 0},
    "limits.chance": 0.2,
    "options": OPTIONS,
}
QUICK = {"replicates": 100, "workers": 1}


def event(**keys):
    return hamlet(EVENT, keys)


def codes(result):
    return [code_of(note) for note in result.notes]


@pytest.fixture(scope="module")
def found():
    return plans(event(), **QUICK)


def test_the_search_finds_what_running_every_plan_does(found):
    base = event()
    every = {
        " + ".join(option.name for option in plan) or "Nothing": with_options(base, plan)
        for plan in combinations(base.options)[0]
    }
    table = plans(every, **QUICK).plans
    fitting = table[table["fits"]].sort_values("cost")
    assert 2 < len(fitting) < len(table) == found.search["combinations"] == 24
    assert found.recommended == fitting["plan"].iloc[0]
    assert found.search["search_runs"] < 24 * 100 / 2


def test_the_winner_is_saved_and_keeps_its_limit_on_another_seed(found, tmp_path):
    for name, text in found.files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    [winner] = found.plans[found.plans["recommended"]].to_dict("records")
    same, other = (
        run(tmp_path / "plan.toml", replicates=100, seed=seed, transmissions=False)
        for seed in (None, 7)
    )
    assert same.facts["cost"] == pytest.approx(winner["cost"])
    assert other.chance_large < 0.2


def test_runners_up_differ_in_kind_and_each_part_is_accounted_for(found):
    finalists = found.plans[found.plans["role"] == "finalist"]["plan"].tolist()
    assert finalists[0] == found.recommended and len(finalists) > 1
    assert all(not set(found.chosen) <= set(name.split(" + ")) for name in finalists[1:])
    assert found.parts["part"].tolist() == found.chosen
    assert (found.parts["infections_prevented"] > 0).all() and found.parts["at_risk_without"].all()
    items = found.costs.groupby("plan", sort=False)["cost"].sum()
    assert items.tolist() == pytest.approx(found.plans["cost"].tolist())


def test_the_chance_of_breaking_a_limit_and_its_first_day_are_those_of_the_runs():
    limited = event(**{"limits": {"isolation_beds": 14, "budget": 550}, "options": []})
    result = plans({"A": limited, "B": limited}, **QUICK)
    runs = run(limited, replicates=100, transmissions=False)
    over = runs.daily[runs.daily["isolation_beds"] > 14].groupby("replicate")["day"].min() - 1
    row, limits = result.plans.iloc[0], result.limits.set_index(["plan", "limit"]).loc["A"]
    assert 0 < row["chance_over_beds"] == len(over) / 100 < 1
    assert 0 < row["chance_over_budget"] == (runs.runs["cost"] > 550).mean() < 1
    assert limits["first_day"]["Isolation beds"] == int(over.median())


def test_each_test_is_charged_once_at_the_price_of_its_kind():
    tested = {
        "testing": {"scheduled": True, "kind": "antigen"},
        "response.test_cycle_days": 2,
        "arrivals": {"entry_screening": True, "test_days_before": 2, "screening_kind": "pcr"},
        "limits": {"pcr_per_day": 300, "antigen_per_day": 5000},
    }
    prices = {"Both": {"pcr": 40, "antigen": 5}, "Mixed": {"pcr": 40, "test": 5}}
    for costs in prices.values():
        scenario = hamlet(tested, {"costs": costs})
        result = plans({"A": scenario, "B": scenario}, replicates=3, workers=1)
        runs = result.runs
        assert (runs[["pcr_tests", "antigen_tests", "home_tests"]] > 0).all(axis=None)
        expected = 40 * (runs["pcr_tests"] + runs["home_tests"]) + 5 * runs["antigen_tests"]
        assert runs["cost"].tolist() == expected.tolist()
        assert run(scenario, replicates=3).runs["cost"].tolist() == expected[:3].tolist()
        assert not any("tests" in note for note in result.notes if code_of(note) == "unpriced")
    over = result.limits.query("plan == 'A'").set_index("limit")["chance"]
    assert result.plans["chance_over_lab"][0] == over["PCR tests a day"] == 1
    assert over["Antigen tests a day"] == 0


@pytest.mark.slow
def test_if_nothing_fits_it_says_how_far_the_limit_must_move():
    result = plans(event(**{"limits.budget": 10, "large_outbreak": 400}), **QUICK)
    assert result.recommended is None and "plan.toml" not in result.files
    assert "needs a budget of about" in result.answer and "in place of 10" in result.answer
    needed = result.limits.set_index(["plan", "limit"])["needed"][result.nearest, "Budget"]
    eased = event(**{"limits.budget": 1.05 * needed, "large_outbreak": 400})
    assert plans(eased, **QUICK).recommended == result.nearest


def test_with_no_prices_the_plan_with_fewest_measures_that_fits_is_chosen():
    options = [{k: v for k, v in option.items() if k != "cost"} for option in OPTIONS]
    result = plans(hamlet(EVENT | {"costs": {}, "options": options}), **QUICK)
    assert len(result.chosen) == 1 and "asks least" in result.answer
    assert result.plans["cost"].isna().all() and "no_prices" in codes(result)


def test_with_no_source_of_infection_nothing_is_needed():
    result = plans(event(**{"disease.initial_infectious": 0, "options": OPTIONS[2:3]}), **QUICK)
    assert result.chosen == [] and "no_infection" in codes(result)


def test_options_that_clash_are_not_combined():
    apart = [{k: v for k, v in option.items() if k != "among"} for option in OPTIONS[:2]]
    allowed, [note] = combinations(event(options=apart).options)
    assert [len(plan) for plan in allowed] == [0, 1, 1]
    assert '"Weekly tests" with "Daily tests" (response.test_cycle_days)' in note


def test_an_option_that_the_model_cannot_judge_is_left_out():
    release = {"name": "Early release", "set": {"testing.isolation_days": 1}}
    result = plans(event(options=[release, OPTIONS[2]]), **QUICK)
    assert result.search["combinations"] == 2 and "option_not_judged" in codes(result)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"options": []}, "no \\[\\[options\\]\\]"),
        ({"options": [OPTIONS[0], OPTIONS[0]]}, "Two options are called"),
        ({"options": [{"name": "A", "set": {"masks.covrage": 1}}]}, "A.*masks.coverage"),
        ({"options": [{"name": "A", "set": {"masks.coverage": 2}}]}, "A.*masks.coverage"),
        ({"options": [{"name": "A", "set": {"days": 3}}]}, "cannot set days"),
        ({"options": [OPTIONS[2] | {"cost": -1}]}, "options.cost"),
        ({"options": [OPTIONS[2] | {"name": f"M{n}"} for n in range(15)]}, "32,768 combinations"),
        ({"costs": {}, "options": OPTIONS[:1], "limits.budget": 5}, "budget needs prices"),
    ],
)
def test_refusals(keys, told):
    with pytest.raises(InputError, match=told):
        plans(hamlet(EVENT | keys), **QUICK)


def test_the_built_in_menu_suits_the_pathogen_the_event_and_its_prices():
    def names(**keys):
        return " | ".join(o.name for o in menu(load_scenario("event", keys))).lower()

    assert "masks" in names() and "washing" not in names()
    assert "washing" in names(pathogen="norovirus") and "masks" not in names(pathogen="norovirus")
    assert "masks" not in names(masks={"coverage": 1})
    kept, notes = priced_menu(load_scenario("event", {"costs.mask_day": 1}))
    assert [option.name for option in kept] == ["Masks except at meals"]
    assert "Meals outdoors" in notes[-1] and "costs.quarantine_day" in notes[-1]


@pytest.mark.slow
def test_the_command_writes_the_plan_and_a_brief_in_which_names_stay_text(cli, tmp_path):
    named = [OPTIONS[2] | {"name": "Masks <b>"}, OPTIONS[3]]
    scenario = event(options=named, **{"village.warnings": "it has no gym"})
    for name, text in scenario_files(scenario, "event").items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    result = plans("event.toml", **QUICK)
    loaded = check_result(cli, result, "plans", "event.toml", "--replicates", 100, "--workers", 1)
    brief = loaded.brief_html()
    assert "Masks &lt;b&gt;" in brief and "<b>" not in brief and "it has no gym" in brief
    assert load_scenario("by-command/plan.toml").masks.coverage == 1


def test_an_option_that_wins_for_want_of_a_price_is_named(found):
    vaccines = {"name": "Vaccines", "set": {"immunity.vaccinated_share": 1}}
    vaccines["set"]["immunity.efficacy_susceptibility"] = 0.95
    result = plans(event(options=[OPTIONS[1], vaccines]), **QUICK)
    assert result.chosen == ["Vaccines"]
    assert result.answer.endswith('"Vaccines" has no price, so the choice counts it as free.')
    brief = result.brief_html()
    assert "counts it as free" in brief and "report" not in brief
    assert found.search["free"] == []  # its tests and masks have prices
