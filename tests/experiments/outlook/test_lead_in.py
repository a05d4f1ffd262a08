"""A replay that is led through an outbreak's numbers ends in that outbreak's state."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.measures.runs import hamlet
from village_sim.experiments.outlook import lead_in
from village_sim.experiments.outlook.futures import course_of_plan
from village_sim.experiments.outlook.response import by_day
from village_sim.kernels.states import Status
from village_sim.model.hand_over import SeededRun
from village_sim.progress import silent

TODAY, RUNS, FIRST_CASES = 6, 200, 5
TRACED = {"days": 20, "disease.beta": 0.7, "disease.initial_infectious": FIRST_CASES}
TRACED |= {"viral_load.preset": "omicron", "testing.scheduled": True, "tracing.coverage": 1}


def share_quarantined(runs):
    """Return the share of the cases not yet found that tracing has confined."""
    statuses = []
    for run in runs:
        cases = run.replicate.cases
        hidden = cases[(cases["found_at"] >= TODAY) & (cases["removed_at"] > TODAY)]
        statuses += list(run.replicate.status(TODAY)[hidden["person"]])
    return np.mean(np.array(statuses) == Status.QUARANTINED)


def test_tracing_has_confined_as_many_hidden_cases_as_in_the_true_outbreaks(monkeypatch):
    scenario = hamlet(TRACED)
    course = course_of_plan(scenario, scenario, [0], scenario.days, silent)
    true = [SeededRun.start(course.engine, number) for number in range(RUNS)]
    for run in true:
        run.play(TODAY)
    infections = np.array([by_day(run.daily(), "infections") for run in true]).T
    states = SimpleNamespace(
        infections=infections,
        imported=np.zeros_like(infections),
        log_spread=np.zeros(RUNS),
        sources=np.full((2, RUNS), FIRST_CASES),
    )
    leading = lead_in.LeadIn(course.scalable, ["initial"], TODAY, None)
    led = [leading.replay(states, state, state) for state in range(RUNS)]
    assert np.array_equal([by_day(run.daily(), "infections") for run in led], infections.T)
    # Over a thousand cases lie behind each share, in clumps, so chance moves it by about 0.03.
    assert share_quarantined(led) == pytest.approx(share_quarantined(true), abs=0.07)

    monkeypatch.setattr(lead_in, "_BOOSTS", ())  # so that they are chosen at random
    unlinked = [leading.replay(states, state, state) for state in range(RUNS)]
    assert share_quarantined(unlinked) < share_quarantined(true) - 0.07
