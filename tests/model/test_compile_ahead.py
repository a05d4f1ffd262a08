"""A second process compiles the very code that replays need, and they can do without it."""

import sys

import pytest

from tests.tiny import MEASURES, tiny
from village_sim import run
from village_sim.kernels.epidemic.infection import seed_cases
from village_sim.kernels.replay import replay
from village_sim.model import compile_ahead


def infections():
    return run(tiny(MEASURES), engine="replay").runs["cumulative_infections"].item()


@pytest.fixture
def first_run(monkeypatch):
    """Return the infections of a replay, and then pretend that nothing has been compiled."""
    usual = infections()
    monkeypatch.setenv("VILLAGE_SIM_THREADS", "2")
    monkeypatch.setattr(compile_ahead, "is_compiled", lambda kernel: False)
    monkeypatch.setattr(compile_ahead, "_started", [])
    compile_ahead.start_compiling_replay.cache_clear()
    return usual


def test_the_empty_replay_takes_the_same_code_as_a_real_one():
    infections()
    before = [list(kernel.signatures) for kernel in (replay, seed_cases)]
    compile_ahead.compile_replay()
    assert [kernel.signatures for kernel in (replay, seed_cases)] == before


@pytest.mark.slow
def test_one_process_is_started_and_waited_for(first_run):
    assert infections() == first_run
    assert [process.returncode for process in compile_ahead._started] == [0]


def test_a_process_that_fails_is_not_missed(first_run, monkeypatch):
    monkeypatch.setattr(compile_ahead, "_PROGRAM", "raise SystemExit(3)")
    assert infections() == first_run
    assert [process.returncode for process in compile_ahead._started] == [3]


def test_a_process_that_cannot_start_is_not_missed(first_run, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert infections() == first_run


def test_one_thread_means_no_second_process(first_run, monkeypatch):
    monkeypatch.setenv("VILLAGE_SIM_THREADS", "1")
    infections()
    assert not compile_ahead._started
