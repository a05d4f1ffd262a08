"""The time left that a task is said to need."""

import numpy as np
import pytest

from village_sim.progress import TimeLeft


def estimates(reports):
    """Return what is said after each (time, task, done, total)."""
    times = iter(report[0] for report in reports)
    time_left = TimeLeft(lambda: next(times))
    return [time_left(*report[1:]) for report in reports]


def test_an_even_pace_gives_the_true_time_left():
    said = estimates([(2.0 * done, "Running", done, 20) for done in range(20)])
    assert said[:2] == [None, None]
    assert said[2:] == pytest.approx([2 * (20 - done) for done in range(2, 20)])


def test_a_slow_start_is_not_taken_for_the_pace():
    times = np.cumsum([0, 60, *[1] * 99])
    said = estimates([(time, "Running", done, 100) for done, time in enumerate(times)])
    assert said[2:] == pytest.approx(times[-1] - times[2:])


@pytest.mark.parametrize("between", [[], [(50, "Running", 0, None)]], ids=["again", "comes back"])
def test_a_task_is_timed_afresh(between):
    first = [(done, "Recording", done, 10) for done in range(10)]
    second = [(100 + done, "Recording", done, 10) for done in range(10)]
    assert estimates(first + between + second)[-10:] == estimates(first)


def test_a_length_that_is_unknown_gives_no_estimate():
    assert estimates([(done, "Running", done, None) for done in range(9)]) == [None] * 9
