from pathlib import Path

import numpy as np
import pytest

from tests.measures.runs import hamlet
from tests.results import check_result
from village_sim import InputError, load_result, load_scenario, outlook, run
from village_sim.notes import code_of
from village_sim.scenario.saving import scenario_files

VILLAGE = {"days": 20, "disease.beta": 0.4}


def counts(folder, rows):
    path = Path(folder, "counts.csv")
    path.write_text("day,detected\n" + "".join(f"{day},{count}\n" for day, count in rows))
    return path


def simulated(seed=3):
    daily = run(hamlet(VILLAGE), engine="replay", seed=seed).daily
    return np.diff(daily["cumulative_detected"])


def test_the_bands_hold_what_follows_and_a_plan_bends_it(cli, tmp_path):
    detected, path = simulated(), counts(tmp_path, enumerate(simulated()[:9], 1))
    Path("site.toml").write_text(scenario_files(hamlet(VILLAGE))["scenario.toml"], encoding="utf-8")
    Path("masks.toml").write_text("masks = { coverage = 1, efficacy = 1 }")
    result = outlook(path.name, "site.toml", plan=["masks.toml"], days=8, simulations=600)
    table = result.outlook.set_index(["plan", "series"]).sort_index()
    bands = table.loc["No change", "detected"]
    assert bands["day"].tolist() == list(range(10, 18))
    assert ((bands["low"] <= detected[9:17]) & (detected[9:17] <= bands["high"])).mean() >= 0.75
    # No mask stops the rare case from outside.
    assert not table.loc["masks", "infections"]["median"].any()
    assert result.by_plan["masks"]["r"] == 0
    assert result.recommended == "masks" and 'Begin "masks" tomorrow' in result.answer
    assert result.changes == {"masks": ["masks worn: 100%", "mask efficacy: 100%"]}
    assert result.fits and result.chance_growing > 0.5 and result.undetected["low"] > 0
    options = ("--plan", "masks.toml", "--days", 8, "--simulations", 600)
    check_result(cli, result, "outlook", path.name, "site.toml", *options)


@pytest.mark.parametrize(
    "rows",
    [[(1, 0), (2, 0), (3, 0)], [(1, 3)], [(1, 3), (2, 4), (5, 5), (6, 4)]],
    ids=["no cases", "one row", "a gap"],
)
def test_thin_data_give_an_outlook(tmp_path, rows):
    table = outlook(counts(tmp_path, rows), hamlet(VILLAGE), days=3, simulations=500).outlook
    assert table["day"].min() == rows[-1][0] + 1
    assert ((table["low"] <= table["median"]) & (table["median"] <= table["high"])).all()


@pytest.mark.slow
def test_it_says_when_the_model_cannot_fit(tmp_path):
    rows = enumerate([0, 0, 0, 150, 0, 0, 0, 150, 0, 0], 1)
    given = {"fit": "disease.beta=0.1:1.6:log", "simulations": 500, "span": "day"}
    result = outlook(counts(tmp_path, rows), hamlet(VILLAGE), **given)
    assert result.answer.startswith("The model cannot fit")


def test_it_says_when_the_village_could_give_no_such_counts(tmp_path):
    unseen = hamlet(VILLAGE, {"disease.asymptomatic_share": 1, "response.test_cycle_days": "never"})
    result = outlook(counts(tmp_path, enumerate([9] * 8, 1)), unseen, simulations=500)
    assert result.answer.startswith("The model cannot fit")
    assert result.by_plan["Expected"]["detected"]["median"] > 20


def test_a_plan_cannot_change_the_people(tmp_path):
    with pytest.raises(InputError, match="population"):
        outlook(counts(tmp_path, [(1, 3)]), hamlet(), plan={"Fewer": hamlet({"population": 400})})


def test_no_cases_means_no_outbreak(tmp_path):
    clean = hamlet(VILLAGE, {"disease.initial_infectious": 0})
    result = outlook(counts(tmp_path, enumerate([0] * 6, 1)), clean, simulations=500)
    assert "no sign of an outbreak" in result.answer
    assert result.chance_growing == result.by_plan["No change"]["infections"]["high"] == 0


def test_settings_hold_for_every_plan_and_a_copy_changes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("village_render.report.write_report", lambda *arguments: None)
    Path("site.toml").write_text(scenario_files(hamlet(VILLAGE))["scenario.toml"], encoding="utf-8")
    Path("same.toml").write_text('include = "site.toml"\nmasks.coverage = 0.1')
    options = ("--set", "masks.coverage=0.9", "--simulations", 500, "--days", 3, "--out", "out")
    path = counts(tmp_path, enumerate([1, 3, 4], 1))
    outcome = cli("outlook", path, "site.toml", "--plan", "same.toml", *options)
    assert '"same" changes nothing' in outcome.out
    table = load_result("out").outlook.set_index("plan")
    assert table.loc["same"].to_numpy().tolist() == table.loc["No change"].to_numpy().tolist()


def test_an_unknown_option_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no option `workers`\. Set VILLAGE_SIM_THREADS"):
        outlook(counts(tmp_path, [(1, 3)]), hamlet(), workers=1)


def test_the_cheapest_plan_is_the_action_and_a_dear_one_is_not(tmp_path):
    scenario = hamlet(VILLAGE, {"costs.infection": 100, "costs.mask_day": 0.1})
    masks = {"masks.coverage": 1, "masks.efficacy": 0.5}
    plans = {
        "Cloth": load_scenario(scenario, masks),
        "Gold": load_scenario(scenario, masks | {"masks.efficacy": 1, "costs.fixed": 1e6}),
    }
    path = counts(tmp_path, enumerate(simulated()[:9], 1))
    result = outlook(path, scenario, plan=plans, simulations=500)
    cloth, gold = (result.by_plan[name] for name in plans)
    assert gold["prevented"]["mean"] > cloth["prevented"]["mean"] > 0
    assert gold["extra_cost"] == pytest.approx(1e6 - 100 * gold["prevented"]["mean"], abs=500)
    assert result.recommended == "Cloth" and "saves" in result.answer


def test_hidden_cases_are_put_in_the_group_that_has_the_counts(tmp_path):
    scenario = hamlet(VILLAGE, {"groups": [{"name": "Crew", "people": 250}], "disease.beta": 0.1})
    path, found = tmp_path / "log.csv", {}
    for header in ("Crew,Residents", "Residents,Crew"):
        path.write_text(f"day,{header}\n" + "".join(f"{day},4,0\n" for day in range(1, 13)))
        table = outlook(path, scenario, days=4, simulations=500).groups
        found[header] = table.query("series == 'detected'").set_index("group")["median"]
    for header, medians in found.items():
        counted, other = header.split(",")
        assert medians[counted] > 2 * medians[other]


@pytest.mark.slow
def test_more_imports_than_the_scenario_says_are_not_taken_for_spread(tmp_path):
    keys = {"disease.initial_infectious": 0, "disease.r0": 2, "viral_load.preset": "omicron"}
    keys |= {"arrivals.prevalence": 0.01, "arrivals.last_day": 8, "testing.scheduled": True}
    found = []
    for seed in range(1, 4):
        scenario = hamlet(keys, {"days": 20, "response.test_cycle_days": 3, "seed": seed})
        daily = run(load_scenario(scenario, {"arrivals.prevalence": 0.08}), engine="replay").daily
        path = counts(tmp_path, enumerate(np.diff(daily["cumulative_detected"])[:8], 1))
        result = outlook(path, scenario, simulations=2_000)
        r0 = result.facts["estimates"]["disease.r0"]["median"]
        found.append([r0, result.imported_share["median"], result.chance_growing])
    r0, imported, growing = np.median(found, axis=0)
    assert r0 < 3 and imported > 0.7 and growing < 0.25


@pytest.mark.slow
def test_with_viral_load_groups_and_tracing_the_bands_hold_the_future_and_a_plans_effect(tmp_path):
    keys = {"viral_load.preset": "omicron", "tracing.coverage": 0.5, "testing.scheduled": True}
    keys |= {"groups": [{"name": "Crew", "people": 250}], "disease.initial_infectious": 10}
    masks, held = {"masks.coverage": 0.9, "masks.efficacy": 0.5}, []

    def new(scenario, name):
        return np.diff(run(scenario, engine="replay").daily[f"cumulative_{name}"])

    for seed in range(6):
        scenario = hamlet(VILLAGE, keys, {"seed": seed})
        truth = load_scenario(scenario, {"disease.beta": 0.7})
        masked = load_scenario(truth, {"changes": [{"day": 9, "set": masks}]})
        detected, plan = new(truth, "detected"), {"Masks": load_scenario(scenario, masks)}
        path = counts(tmp_path, enumerate(detected[:9], 1))
        result = outlook(path, scenario, plan=plan, days=7, simulations=1_000)
        bands = result.outlook.query("series == 'detected' and plan == 'No change'")
        effect = result.by_plan["Masks"]["prevented"]
        prevented = (new(truth, "infections") - new(masked, "infections"))[9:16].sum()
        days = (bands["low"] <= detected[9:16]) & (detected[9:16] <= bands["high"])
        held.append(
            [days.mean(), effect["low"] <= prevented <= effect["high"], effect["median"] > 0]
        )
    # With six outbreaks, 90% bands fall below two thirds about once in sixty.
    days, effects, helped = np.mean(held, axis=0)
    assert days >= 2 / 3 and effects >= 2 / 3 and helped >= 2 / 3


@pytest.mark.slow
def test_counts_a_head_count_and_a_pathogen_are_enough(tmp_path):
    path = counts(tmp_path, enumerate([1, 2, 4, 3, 6, 8], 1))
    given = {"pathogen": "norovirus", "population": 200, "simulations": 500}
    result = outlook(path, **given)
    assert "doubts_not_drawn" in map(code_of, result.notes)
    assert result.fits and result.days == 10 and result.scenario.pathogen == "norovirus"
    closing = outlook(path, overrides={"days": 9, "run.certain": True}, **given)
    assert "doubts_not_drawn" not in map(code_of, closing.notes)
    assert closing.days == 3 and "closing" in map(code_of, closing.notes)
    assert outlook(path, overrides={"days": 9}, days=5, **given).days == 5


@pytest.mark.slow
def test_a_fitted_key_is_reported_and_used(tmp_path):
    path = counts(tmp_path, enumerate(np.asarray(simulated()[:12]) // 3, 1))
    part = outlook(path, hamlet(VILLAGE), fit={"reported_share": (0.2, 0.4)}, simulations=500)
    whole = outlook(path, hamlet(VILLAGE), simulations=500)
    assert part.estimates["key"].tolist() == ["reported_share"]
    assert part.undetected["median"] > 1.5 * whole.undetected["median"]


def test_progress_never_goes_back(tmp_path):
    seen = {}

    def progress(task, done, total):
        assert done >= seen.get(task, 0) and done <= (total or done)
        seen[task] = done

    outlook(counts(tmp_path, [(1, 3), (2, 4)]), hamlet(), simulations=500, progress=progress)
    assert seen["Running on from today"] > 100


@pytest.mark.slow
def test_options_are_combined_and_the_choice_keeps_within_the_beds(tmp_path):
    options = [
        {"name": "Masks", "set": {"masks.coverage": 1, "masks.efficacy": 0.9}, "cost": 1e5},
        {"name": "Fans", "set": {"air.dining.air_changes": 6}, "cost": 10},
        {"name": "Vaccines", "set": {"immunity.vaccinated_share": 1}},
    ]
    keys = {
        "options": options,
        "costs.infection": 1,
        "costs.quarantine_day": 0,
        "costs.mask_day": 0,
    }
    path = counts(tmp_path, enumerate([1, 2, 2, 4, 4, 6, 8, 9], 1))
    free = outlook(path, hamlet(VILLAGE, keys), simulations=500, days=14)
    assert list(free.changes) == ["Masks", "Fans", "Masks + Fans"]
    assert "option_left_out" in map(code_of, free.notes) and "Masks" not in free.recommended

    beds = free.by_plan["No change"]["isolation_beds"]["median"]
    scenario = hamlet(VILLAGE, keys, {"limits.isolation_beds": beds, "limits.chance": 0.3})
    limited = outlook(path, scenario, simulations=500, days=14)
    overrun = limited.by_plan["No change"]["limits"]["isolation_beds"]
    assert overrun["chance"] == pytest.approx(0.5, abs=0.1) and 8 < overrun["day"] <= 22
    assert "Masks" in limited.recommended and "limit_passed" in map(code_of, limited.notes)
    assert "Beds run out" in limited.brief()


def test_a_head_count_that_soars_is_followed_though_the_scenario_says_it_cannot(tmp_path):
    path = tmp_path / "beds.csv"
    path.write_text("day,isolated\n1,1\n2,3\n3,8\n4,22\n5,55\n6,110\n")
    short = {"disease.incubation_days": 1, "disease.infectious_days": 1, "disease.beta": 0.2}
    result = outlook(path, hamlet(short), days=3)
    for plan in ("Expected", "No change"):
        assert 110 < result.by_plan[plan]["isolated"]["median"] <= 500
    expected = result.by_plan["Expected"]
    assert expected["isolation_beds"] == expected["isolated"]


def test_a_plan_that_breaks_a_limit_is_not_recommended(tmp_path):
    scenario = hamlet(VILLAGE, {"limits.isolation_beds": 0, "limits.budget": 50, "costs.test": 0})
    plans = {
        "Free": load_scenario(scenario, {"masks.coverage": 1}),
        "Dear": load_scenario(
            scenario, {"masks.coverage": 1, "masks.efficacy": 1, "costs.fixed": 99}
        ),
    }
    path = counts(tmp_path, enumerate([2, 4, 6, 9], 1))
    result = outlook(path, scenario, plan=plans, days=3, simulations=500)
    assert (result.recommended, result.nearest) == (None, "Free")
    assert "No plan stays within the limits" in result.answer and "Begin" not in result.answer
    assert 'If you can raise them, "Dear" prevents the most' in result.answer


def test_it_explains_an_expected_that_lies_above_no_change(tmp_path):
    path = counts(tmp_path, enumerate([1, 2, 4, 6, 9, 12], 1))
    masks = {"changes": [{"day": 6, "set": {"masks.coverage": 1, "masks.efficacy": 1}}]}
    result = outlook(path, hamlet(VILLAGE, masks), days=14, simulations=500)
    expected, usual = (result.by_plan[plan]["detected"] for plan in ("Expected", "No change"))
    assert expected["median"] > usual["median"]
    assert "trusts the scenario" in result.answer and "below_expected" in map(code_of, result.notes)
