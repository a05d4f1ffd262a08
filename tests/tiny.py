"""A village of 200, which calibrates, records and runs in a fraction of a second."""

import json
from pathlib import Path

from village_sim.scenario import load_scenario

TINY = {"population": 200, "days": 12, "disease.initial_infectious": 10, "disease.beta": 0.8}
CSV_FILES = ("daily.csv", "runs.csv", "transmissions.csv")
# Every measure that keeps state from one day to the next.
MEASURES = {
    "response.day": 2,
    "response.test_cycle_days": 3,
    "testing.scheduled": True,
    "testing.specificity": 0.98,
    "testing.delay_hours": 30,
    "testing.isolation_days": 3,
    "tracing.coverage": 0.5,
    "tracing.delay_days": 1,
    "arrivals.prevalence": 0.05,
    "arrivals.last_day": 3,
    "arrivals.stay_days": 8,
    "staff.prevalence": 0.1,
    "immunity.vaccinated_share": 0.3,
    "masks.coverage": 0.3,
    "teams.room_size": 2,
}


def tiny(overrides=None, seed=1):
    return load_scenario(None, TINY | (overrides or {}), seed=seed)


def tiny_options(overrides=None):
    values = TINY | (overrides or {})
    return [part for key, value in values.items() for part in ("--set", f"{key}={value}")]


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def contents(folder, names=None):
    """The bytes of the named files, or of everything in the folder."""
    paths = [Path(folder, name) for name in names] if names else Path(folder).iterdir()
    return {path.name: path.read_bytes() for path in paths}


def skip_drawing(monkeypatch):
    """Leave out report.html and its plots, which take most of a tiny run's time."""
    monkeypatch.setattr("village_render.report.write_report", lambda *arguments: None)
