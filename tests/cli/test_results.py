"""Nothing is lost: a folder holds all of the earlier results or all of the new ones."""

import errno
import os
from pathlib import Path

import pytest

from tests.tiny import contents, skip_drawing, summary_of


@pytest.fixture
def earlier(cli, monkeypatch):
    skip_drawing(monkeypatch)
    Path("own.txt").write_text("R.d")
    assert cli("ode", "--set", "village.map=own.txt", "--out", "out").status == 0
    Path("out/notes.txt").write_text("mine")
    return contents("out")


def fail_at(monkeypatch, owner, name, call, error):
    """Make a function raise on one call, counted from 1. Return the list of its calls."""
    function, calls = getattr(owner, name), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise error
        return function(*arguments)

    monkeypatch.setattr(owner, name, failing)
    return calls


def test_earlier_results_need_force(cli, earlier):
    outcome = cli("ode", "small", "--out", "out")
    assert (outcome.status, "--force" in outcome.err) == (2, True)
    assert contents("out") == earlier


def test_force_replaces_the_results_and_nothing_else(cli, earlier):
    assert cli("ode", "small", "--out", "out", "--force").status == 0
    assert summary_of("out")["population"] == 2000
    assert set(contents("out")) == set(earlier) - {"map.txt"}
    assert Path("out/notes.txt").read_text() == "mine"


def test_a_file_of_the_users_is_not_overwritten(cli, earlier):
    Path("scenario.toml").write_text("days = 5")
    assert cli("ode", "scenario.toml", "--out", ".").status == 0
    assert Path("scenario.toml").read_text() == "days = 5"
    assert summary_of(*Path().glob("ode-*"))["days"] == 5


def test_each_command_without_out_gets_its_own_folder(cli, earlier):
    assert (cli("ode").status, cli("ode").status) == (0, 0)
    assert len(list(Path("results").iterdir())) == 2


@pytest.mark.parametrize("call", [1, 2, 3])
def test_a_full_disk(cli, earlier, monkeypatch, call):
    fail_at(monkeypatch, os, "fsync", call, OSError(errno.ENOSPC, "No space left on device"))
    outcome = cli("ode", "small", "--out", "out", "--force")
    assert (outcome.status, "No space left" in outcome.err) == (1, True)
    assert contents("out") == earlier


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt(), 130), (PermissionError(13, "In use"), 1)]
)
def test_stopping_at_any_move(cli, earlier, monkeypatch, error, status):
    for call in range(1, 100):
        with monkeypatch.context() as patch:
            calls = fail_at(patch, Path, "replace", call, error)
            outcome = cli("ode", "small", "--out", "out", "--force")
        if len(calls) < call:
            break
        assert (outcome.status, contents("out")) == (status, earlier)
    assert (outcome.status, call > 6) == (0, True)


def test_a_folder_that_cannot_be_made(cli, earlier):
    outcome = cli("ode", "--out", "own.txt/out")
    assert (outcome.status, "Choose another --out" in outcome.err) == (2, True)
