import numpy as np
import pytest
from scipy import stats

from tests.measures.runs import hamlet
from tests.results import check_result
from village_sim import InputError, load_scenario, plans, sweep
from village_sim.evaluating.plan_diff import blind_spots
from village_sim.evaluating.sequential import interval_at_a_look, is_open, looks
from village_sim.experiments.caveats import scenario_notes
from village_sim.scenario.saving import scenario_files

PRICES = {"costs": {"test": 10, "isolation_day": 100}}


def every(days, **keys):
    return hamlet({"response.test_cycle_days": days, "disease.beta": 0.5}, PRICES, keys)


def test_plans_share_their_random_numbers():
    result = plans({"A": every(5), "Same": every(5), "Near": every(4.5)}, replicates=200, workers=1)
    first, same, near = result.plans.to_dict("records")
    assert same["infections_difference_low"] == same["infections_difference_high"] == 0
    unpaired = np.hypot(*(row["infections_high"] - row["infections"] for row in (first, near)))
    assert near["infections_difference_high"] - near["infections_difference"] < unpaired / 2
    assert near["cost"] == pytest.approx(10 * near["tests"] + 100 * near["isolation_days"])
    assert set(result.differences["key"]) == {"response.test_cycle_days"}


def test_a_plan_that_costs_more_and_does_less_is_marked():
    dear = every(5, **{"costs.fixed": 1e6})
    table = plans({"Dear": dear, "Often": every(2)}, replicates=50, workers=1).plans
    assert table["beaten_by"].tolist() == ["Often", ""]


def test_doubt_in_an_input_can_change_the_choice():
    options = {"Masks": every(5, **{"masks.coverage": 1}), "Tests": every(1)}
    result = plans(options, replicates=200, workers=1, uncertain={"masks.efficacy": (0, 0.5)})
    drawn = result.runs.groupby("plan")["masks.efficacy"].apply(list)
    assert drawn["Masks"] == drawn["Tests"]
    assert result.plans["share_best"].between(0.1, 0.9).all()
    assert {"Masks", "Tests"} <= set(result.influence.iloc[0])


def test_the_command_and_the_function_agree(cli, tmp_path):
    for days in (2, 5):
        for name, text in scenario_files(
            every(days, description=f"Every {days}"), f"p{days}"
        ).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
    result = plans(["p2.toml", "p5.toml"], replicates=20, workers=1)
    assert {"fits", "recommended"} <= set(result.plans)
    assert {"plan", "infections", "chance_large", "tests", "cost"} <= set(result.plans)
    check_result(cli, result, "plans", "p2.toml", "p5.toml", "--replicates", 20, "--workers", 1)


def test_refusals():
    with pytest.raises(InputError, match="same people"):
        plans({"A": every(5), "B": every(5, population=400)})
    with pytest.raises(InputError, match="Twin"):
        plans([every(5, description="Twin"), every(2, description="Twin")])
    with pytest.raises(InputError, match=r"costs\.test"):
        load_scenario(None, {"costs.test": -1})


@pytest.mark.slow
def test_an_adaptive_sweep_reaches_the_full_ones_verdicts_and_recommends_the_cheapest():
    vary = {"response.test_cycle_days": "1,2,5,never", "masks.coverage": "0,0.5,1"}
    options = {"replicates": 1000, "large": 70, "workers": 1}
    priced = every(5, **{"costs.mask_day": 1})
    quick, full = (sweep(priced, vary, adaptive=on, **options) for on in (True, False))
    assert quick.summary["verdict"].tolist() == full.summary["verdict"].tolist()
    assert quick.facts["runs"] < full.facts["runs"] / 3
    meeting = quick.summary[quick.summary["verdict"] == "meets"]
    assert quick.recommended["cost"].tolist() == [meeting["cost"].min()]


@pytest.mark.parametrize("replicates", [200, 1000])
def test_looking_often_keeps_the_rate_of_wrong_verdicts(replicates):
    """The exact chance of "meets", for a policy whose risk is just at the limit."""
    going_on, before, wrong = np.ones(1), 0, 0
    for count in looks(replicates):
        going_on = np.convolve(
            going_on, stats.binom.pmf(range(count - before + 1), count - before, 0.05)
        )
        for large in range(count + 1):
            runs = np.arange(count) < large
            if not is_open(runs, replicates, 0.05):
                wrong += going_on[large] * (interval_at_a_look(runs, replicates).high < 0.05)
                going_on[large] = 0
        before = count
    assert 0 < wrong < 0.025


@pytest.mark.parametrize(("others_masked", "can_be_judged"), [(0, True), (1, False)])
def test_masks_at_meals_matter_only_between_plans_that_have_masks(others_masked, can_be_judged):
    honest = every(5, masks={"coverage": 1, "off_at_meals": True})
    other = every(5, masks={"coverage": others_masked})
    result = plans({"Honest": honest, "Other": other}, replicates=5, workers=1)
    assert result.can_be_judged == can_be_judged
    assert any("while its wearer eats" in note for note in result.notes) != can_be_judged


@pytest.mark.parametrize(
    ("masks", "later", "is_flattered"),
    [
        ({}, {"masks.coverage": 1, "masks.off_at_meals": True}, False),
        ({}, {"masks.coverage": 1}, True),
        ({"coverage": 1, "off_at_meals": True}, {"masks.off_at_meals": False}, True),
        ({"off_at_meals": True}, {"masks.coverage": 1}, False),
    ],
)
def test_masks_at_meals_are_judged_as_the_changes_leave_them(masks, later, is_flattered):
    plan = every(5, masks=masks, changes=[{"day": 2, "set": later}])
    honest = every(5, masks={"coverage": 1, "off_at_meals": True})
    assert ("masks.off_at_meals" in [n.subject for n in scenario_notes(plan)]) == is_flattered
    assert bool(blind_spots([honest, plan])) == is_flattered
