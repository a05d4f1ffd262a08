import numpy as np
import pytest

from tests.measures.runs import assert_same_epidemic, both_engines, outbreaks
from village_sim import load_scenario
from village_sim.experiments.counting import count_r0
from village_sim.model.engines import prepare

UNCHECKED = {
    "response.contacts": 11,
    "response.test_cycle_days": "never",
    "immunity.prior_share": 0,
}


def village(pathogen, **keys):
    return load_scenario(load_scenario("small", include=[pathogen]), UNCHECKED | keys)


@pytest.mark.parametrize(("pathogen", "days"), [("influenza", 2.6), ("norovirus", 3.2)])
def test_generation_time(pathogen, days):
    start = {"disease.initial_infectious": 0, "disease.initial_exposed": 5, "days": 25}
    engine = prepare(village(pathogen, **start), "replay", generations=1)
    times = np.concatenate([engine.run(number).cases["infected_at"][5:] for number in range(600)])
    assert times.mean() == pytest.approx(days, rel=0.07)


@pytest.mark.parametrize("quanta", [0, 2])
def test_r0_holds_over_all_routes_and_cancels_no_measure(quanta):
    keys = {"viral_load.preset": "omicron", "disease.r0": 2, "air.quanta_per_hour": quanta}
    scenario = load_scenario("small", UNCHECKED | keys)
    count = count_r0(scenario, replicates=1000)
    assert count.r0.value == pytest.approx(2, rel=0.05)
    assert (count.by_air > 0.1) == bool(quanta)
    masked = count_r0(load_scenario(scenario, {"masks.coverage": 1}), replicates=1000)
    assert masked.r0.value == pytest.approx(2 * 0.7**2, rel=0.1)


@both_engines
def test_masks_and_air_earn_no_credit_against_norovirus(engine):
    measures = {"masks.coverage": 1, "air.quanta_per_hour": 5, "air.dining.air_changes": 20}
    runs = (
        outbreaks(village("norovirus", days=4, **keys), engine, 1)[0] for keys in ({}, measures)
    )
    assert_same_epidemic(*runs)
