"""Reading what to vary, and refusing a bad sweep before any work."""

import numpy as np
import pytest

from tests.experiments.sweep import hamlet
from village_sim import InputError, load_scenario
from village_sim.evaluating.priors import expand
from village_sim.experiments.sweep.plan import plan_sweep


@pytest.mark.parametrize(
    ("key", "given", "values"),
    [
        ("response.contacts", "4,5, 6,", [4, 5, 6]),
        ("response.contacts", "4:6,12,5", [4, 5, 6, 12]),
        ("masks.coverage", "0:0.3:.1", [0, 0.1, 0.2, 0.3]),
        ("response.day", "1:8:3", [1, 4, 7]),
        ("response.day", np.arange(2), [0, 1]),
        ("response.day", 3, [3]),
        ("testing.scheduled", "true,false", [True, False]),
        ("response.at_detected_cases", "none,5", [None, 5]),
        ("routine.lunch.earliest", "11:00,11:30", ["11:00", "11:30"]),
        ("facilities.closed", '[],plaza+bus,["bus"]', [[], ["plaza", "bus"], ["bus"]]),
    ],
)
def test_values(key, given, values):
    assert expand(key, given, "`vary`") == values


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"vary": {"response.contact": "4,5"}}, "Did you mean 'response.contacts'"),
        ({"vary": {"run.replicates": "4,5"}}, "not a parameter of the model"),
        ({"vary": {"response.contacts": "4,five"}}, "response.contacts=five"),
        ({"vary": {"response.contacts": "8:4"}}, "backwards"),
        ({"vary": {"response.contacts": "4:8:0"}}, "above 0"),
        ({"vary": {"masks.coverage": "0:0.5"}}, "A:B:STEP"),
        ({"vary": {"response.day": []}}, "no values"),
        ({"vary": ["response.day"]}, "must map keys to values"),
        (
            {"vary": {"population": "500,40", "disease.initial_infectious": "1,50"}},
            "population=40, disease.initial_infectious=50",
        ),
        ({"vary": {"population": "500,300000"}, "engine": "replay"}, '`engine="walk"`'),
        ({"vary": {"response.day": "1:1000000000"}}, "1,000,000,000 values"),
        ({"vary": {"response.day": range(10**9)}}, "1,000,000,000 values"),
        ({"vary": {"response.day": "1:200", "seed": "1:200"}}, "40,000 policies (200 × 200)"),
        ({"vary": {"seed": "1:100"}, "replicates": 10**6}, "100,000,000 runs"),
        ({"vary": {"routine.lunch.minutes": "30:40:0.01"}}, "1,001 values"),
        ({"replicates": 0}, "`replicates`"),
        ({"workers": 0}, "`workers`"),
        ({"engine": "fly"}, "`engine`"),
        ({"risk": 5}, "0.05 for 5%"),
        ({"large": 0}, "`large`"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(tmp_path, empty_cache, options, told):
    with pytest.raises(InputError) as refused:
        hamlet.sweep(tmp_path / "out", **options)
    assert told in str(refused.value)
    assert not (tmp_path / "out").exists()
    assert not list(empty_cache.rglob("*.bin"))


def test_contacts_out_of_reach_are_refused_before_any_run(tmp_path, runs_done):
    with pytest.raises(InputError, match=r"out of reach.*response.contacts=60"):
        hamlet.sweep(tmp_path / "out", vary={"response.contacts": "4,60"})
    assert not runs_done and not (tmp_path / "out").exists()


def test_the_three_levers_are_the_default_and_set_holds_one_still():
    levers = ["response.contacts", "response.test_cycle_days", "response.day"]
    assert list(plan_sweep(hamlet.scenario()).axes) == levers
    assert list(plan_sweep(hamlet.scenario(), fixed=["response.day"]).axes) == levers[:2]


def test_a_sweep_table_and_what_overrides_it(tmp_path):
    (tmp_path / "plan.toml").write_text(
        f'{hamlet.SCENARIO}[sweep]\nresponse.day = "3:5"\n"masks.coverage" = [0, 0.5]\n'
        "replicates = 7\nrisk = 0.2\n"
    )
    scenario = load_scenario(tmp_path / "plan.toml")
    plan = plan_sweep(scenario)
    assert plan.axes == {"response.day": [3, 4, 5], "masks.coverage": [0, 0.5]}
    assert (plan.replicates, plan.risk) == (7, 0.2)
    plan = plan_sweep(scenario, {"seed": "1,2"}, replicates=9)
    assert (plan.axes, plan.replicates, plan.risk) == ({"seed": [1, 2]}, 9, 0.2)


def test_walk_is_chosen_where_replay_cannot_serve():
    assert plan_sweep(hamlet.scenario(), {"population": "500,300000"}).engine == "walk"


def test_policies_with_the_same_movement_are_recorded_together():
    assert plan_sweep(hamlet.scenario(), hamlet.VARY).design.sharing == [[0, 1, 2, 3]]
    vary = {"teams.table_size": "1,4", "response.day": "3,7"}
    assert plan_sweep(hamlet.scenario(), vary).design.sharing == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("pathogen", "own"),
    [("omicron", ["masks.coverage", "masks.off_at_meals"]), ("norovirus", ["hygiene.washing"])],
)
def test_an_event_is_swept_by_default_over_levers_that_act_on_its_pathogen(pathogen, own):
    event = load_scenario("event", {"pathogen": pathogen, "population": 300})
    plan = plan_sweep(event, engine="walk")
    shared = ["testing.every_days", "arrivals.entry_screening", "tracing.coverage"]
    assert list(plan.axes) == shared + own
    assert not {"unused", "blind_spot"} & {note.code for note in plan.survey.notes}
    assert "response.contacts" in plan_sweep(event, engine="ode").axes
