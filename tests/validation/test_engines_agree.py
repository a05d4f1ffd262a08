"""Walk against replay, and what both owe to the map and to the seed."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from village_sim import load_scenario, run
from village_sim.village.generate import generate_map

pytestmark = pytest.mark.slow

LEVEL = 0.001  # how often each comparison fails by chance if the engines are the same


def smallest_p_value(one, other):
    """Compare the mean and the whole distribution of outbreak sizes."""
    sizes = [result.runs["cumulative_infections"] for result in (one, other)]
    return min(stats.ttest_ind(*sizes, equal_var=False).pvalue, stats.ks_2samp(*sizes).pvalue)


def test_walk_and_replay_agree_and_a_tenth_of_beta_would_show():
    # A third of the village is isolated by the end, which replay cannot move out of the way.
    scenario = load_scenario(
        "small", {"days": 16, "disease.initial_exposed": 300, "response.day": 4}
    )
    walked = run(scenario, engine="walk", replicates=24)
    replayed = run(scenario, engine="replay", replicates=300, seed=2)
    assert smallest_p_value(walked, replayed) > LEVEL

    both = [result.transmissions for result in (walked, replayed)]
    places = pd.DataFrame([rows["place"].value_counts() for rows in both]).fillna(0)
    assert stats.chi2_contingency(places.loc[:, places.min() >= 5]).pvalue > LEVEL
    assert stats.ks_2samp(*(rows["time"] % 1 for rows in both)).pvalue > LEVEL

    for factor in (0.9, 1.1):
        wrong = load_scenario(scenario, {"disease.beta": factor * scenario.disease.beta})
        replayed = run(wrong, engine="replay", replicates=300, seed=2, transmissions=False)
        assert smallest_p_value(walked, replayed) < LEVEL


@pytest.mark.parametrize(
    ("change", "sign"),
    [
        ({"village.map_text": generate_map(4_000).text}, -1),
        ({"routine.lunch": {"earliest": "12:00", "latest": "12:30"}}, +1),
    ],
    ids=["a roomier map", "everyone lunches at once"],
)
def test_space_matters_at_the_same_activity(change, sign):
    usual = load_scenario("small", {"response.day": 0, "response.activity": 0.6})
    # Seats run short at such a lunch, so replay gives too few cases, which makes this no easier.
    before, after = (
        run(scenario, engine="replay", replicates=100).runs["cumulative_infections"]
        for scenario in (usual, load_scenario(usual, change))
    )
    # Runs vary by about a third, so a fifth is over four standard errors of the difference.
    assert sign * np.log(after.mean() / before.mean()) > 0.2


@pytest.mark.parametrize("engine", ["walk", "replay"])
def test_two_policies_share_their_history_until_the_response(engine):
    day = 5
    common = load_scenario("small", {"days": 9, "response.day": day, "disease.initial_exposed": 80})
    strict = load_scenario(common, {"response.contacts": 4, "response.test_cycle_days": 1})
    one, other = (run(policy, engine=engine, replicates=2) for policy in (common, strict))

    pd.testing.assert_frame_equal(*(r.daily[r.daily["day"] <= day] for r in (one, other)))
    early = [r.transmissions.query(f"time < {day}").reset_index(drop=True) for r in (one, other)]
    pd.testing.assert_frame_equal(*early)
    assert len(early[0]) > 100
    assert (other.runs["cumulative_infections"] < one.runs["cumulative_infections"]).all()
