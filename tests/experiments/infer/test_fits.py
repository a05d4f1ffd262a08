"""Whole fits. benchmarks/infer.py measures how often the intervals hold the truth."""

import datetime
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from village_sim import InputError, load_scenario, run
from village_sim.experiments.infer.observed import read_observations
from village_sim.experiments.infer.reporting import as_reported, report_noise
from village_sim.experiments.infer.series import Series
from village_sim.experiments.infer.simulator import Simulator
from village_sim.experiments.infer.study import fit_unknowns
from village_sim.experiments.infer.unknowns import parse_unknowns
from village_sim.model.engines import prepare, varied
from village_sim.notes import code_of
from village_sim.progress import silent

START = {"days": 25, "disease.initial_infectious": 40}


def simulated(folder, truth, *matches, engine="walk"):
    """Return what a run's daily.csv shows of some series."""
    run(load_scenario("small", START | truth), engine=engine).daily.to_csv(folder / "daily.csv")
    return read_observations(folder / "daily.csv", matches)


def fitted(observations, *priors, keys=None, simulations=1_500, **arguments):
    scenario = load_scenario("small", START | (keys or {}))
    return fit_unknowns(
        scenario, observations, parse_unknowns(priors), simulations=simulations, **arguments
    )


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "cycle"), [(0.45, 3), (0.8, 8)])
def test_the_parameters_of_a_walked_outbreak_are_recovered(tmp_path, beta, cycle):
    truth = {"disease.beta": beta, "response.test_cycle_days": cycle}
    seen = simulated(tmp_path, truth, "cumulative_onsets", "infectious")
    result = fitted(seen, "disease.beta=0.1:1.5", "response.test_cycle_days=1:15")
    # A 95% interval misses 1 in 20, so the truth must lie within twice its reach instead.
    for row in result.estimates.itertuples():
        assert abs(row.median - truth[row.key]) < row.high - row.low
        assert row.high - row.low < 0.3 * (row.prior_high - row.prior_low)
    assert result.scenario.disease.beta == result.estimates["median"][0]


@pytest.mark.slow
def test_a_whole_number_and_a_level_of_contacts_are_recovered(tmp_path):
    keys = {"disease.beta": 0.6, "response.test_cycle_days": 1}
    seen = simulated(tmp_path, keys | {"response.day": 12}, "cumulative_detected", engine="replay")
    result = fitted(seen, "response.day=2:20", "response.contacts=0,8", keys=keys, simulations=1000)
    assert result.estimates["median"].tolist() == [12, 8]


def test_a_reported_share_thins_the_counts(tmp_path):
    seen = simulated(tmp_path, {}, "cumulative_onsets", engine="replay")
    scenario, unknowns = load_scenario("small", START), parse_unknowns(["reported_share=0:1"])
    whole, part = (
        Simulator(scenario, seen, unknowns, 1, 50, silent)(np.full((50, 1), share))[:, :-2].sum()
        for share in (1, 0.3)
    )
    assert part / whole == pytest.approx(0.3, abs=4 * np.sqrt(0.3 * 0.7 / whole))


@pytest.mark.slow
def test_counts_that_no_run_can_give_are_rejected_and_the_miss_is_named(tmp_path):
    rows = "".join(f"{day},{150 if day in (12, 13) else 8}\n" for day in range(1, 26))
    (tmp_path / "spike.csv").write_text(f"day,onsets\n{rows}", encoding="utf-8")
    result = fitted(
        read_observations(tmp_path / "spike.csv"), "disease.beta=0.05:1", simulations=500
    )
    assert not result.reproduces
    assert result.misses[0].startswith("From day 12 to day 13, the model is too low for onsets")


@pytest.mark.slow
def test_what_the_data_leave_open_is_said(tmp_path):
    seen = simulated(tmp_path, {"disease.beta": 0.6}, "cumulative_onsets", engine="replay")
    notes = fitted(seen, "disease.beta=0.1:0.4", "masks.efficacy=0:1").notes
    assert any(note.startswith("disease.beta presses against 0.4") for note in notes)
    assert any(note.startswith("The data say little about masks.efficacy") for note in notes)


@pytest.mark.slow
def test_the_boarding_school_is_fitted_but_for_its_short_tail(shared_data):
    school = {
        "population": 763,
        "opening_date": "1978-01-19",
        "baseline.activity": 0.73,
        "response.day": 100,
        "disease.initial_infectious": 1,
    }
    path = shared_data / "outbreaks" / "influenza_boarding_school_1978.csv"
    seen = read_observations(path, ["infectious=in_bed"], datetime.date(1978, 1, 19))
    priors = (
        "disease.beta=0.5:8",
        "disease.incubation_days=0.3:4",
        "baseline.removal_rate=0.1:1.5",
    )
    result = fitted(seen, *priors, keys=school, simulations=3_000)
    assert result.curves["fitted"].corr(result.curves["observed"]) > 0.9
    assert result.curves["miss"].iloc[-1] == "too high"
    assert not result.reproduces


@pytest.mark.slow
def test_a_fit_does_not_depend_on_the_threads(tmp_path, monkeypatch):
    seen, posteriors = simulated(tmp_path, {}, "infectious", engine="replay"), []
    for threads in ("1", "3"):
        monkeypatch.setenv("VILLAGE_SIM_THREADS", threads)
        posteriors.append(fitted(seen, "disease.beta=0.1:0.5", simulations=500).posterior)
    pd.testing.assert_frame_equal(*posteriors)


def test_a_varied_replay_equals_one_made_afresh():
    changes = {"disease.beta": 0.5, "arrivals.prevalence": 0.02, "masks.coverage": 0.3}
    other = load_scenario("small", START | changes)
    quick = varied(prepare(load_scenario("small", START), "replay"), other)
    np.testing.assert_array_equal(
        quick.run(3).persons["case"], prepare(other, "replay").run(3).persons["case"]
    )


@pytest.mark.parametrize(
    ("prior", "arguments", "message"),
    [
        ("masks.coverage=0:2", {}, "`fit`.*masks.coverage"),
        ("disease.beta=0:1", {"keys": {"population": 300_000}}, "walk engine"),
        ("disease.beta=0:1", {"keys": {"population": 50}}, "population is 50"),
        ("disease.beta=0:1", {"simulations": 10}, "`simulations` must be"),
        ("disease.beta=0:1", {"reported_share": 0}, "`reported_share` must be"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(tmp_path, prior, arguments, message):
    seen = simulated(tmp_path, {}, "cumulative_onsets", engine="replay")
    with pytest.raises(InputError, match=message):
        fitted(seen, prior, **arguments)


def test_the_command_writes_a_scenario_that_runs(cli):
    rows = "".join(f"2022-02-{day:02},{20 + 3 * day}\n" for day in range(1, 11))
    Path("ill.csv").write_text(f"date,<i>ill</i>\n{rows}", encoding="utf-8")
    command = ("infer", "ill.csv", "small", "--match", "infectious", "--simulations", 500)
    assert cli(*command, "--fit", "disease.beta=0.05:1:log", "--out", "fit").status == 0
    summary = json.loads(Path("fit/summary.json").read_text(encoding="utf-8"))
    scenario = load_scenario("fit/scenario.toml")
    assert scenario.disease.beta == summary["estimates"]["disease.beta"]["median"]
    assert str(scenario.opening_date) == pd.read_csv("fit/curves.csv")["date"][0] == "2022-02-01"
    assert pd.read_csv("fit/posterior.csv")["weight"].sum() == pytest.approx(1, abs=1e-4)
    assert "<i>ill" not in Path("fit/report.html").read_text(encoding="utf-8")

    refused = cli(*command, "--out", "none")
    assert refused.status == 2
    assert "--fit" in refused.err
    assert not Path("none").exists()


@pytest.mark.slow
def test_noisy_reports_do_not_reject_the_true_model(tmp_path, monkeypatch):
    seen = simulated(tmp_path, {"disease.beta": 0.5}, "cumulative_onsets", engine="replay")
    (series,) = seen.series
    series.counts[:] = np.rint(series.counts * np.random.default_rng(0).gamma(4, 1 / 4, 26))
    result = fitted(seen, "disease.beta=0.1:1", simulations=500)
    assert result.reproduces
    assert result.estimates["low"][0] < 0.5 < result.estimates["high"][0]
    assert "noisy_reports" in map(code_of, result.notes)
    monkeypatch.setattr("village_sim.experiments.infer.simulator.report_noise", lambda _: 0)
    assert not fitted(seen, "disease.beta=0.1:1", simulations=500).reproduces


def test_the_noise_of_reports_is_measured_and_chance_is_not_taken_for_it():
    rng, days = np.random.default_rng(0), np.arange(1, 41)
    means = 10 + 80 * np.exp(-np.square((days - 20) / 8))

    def noise(counts):
        return report_noise(Series("onsets", ("onsets",), days, days - 1, counts.astype(float)))

    # The test is at 5%, but neighbouring gaps share counts, which about doubles its false alarms.
    assert np.mean([noise(rng.poisson(means)) > 0 for _ in range(200)]) < 0.15
    noisy = [noise(as_reported(rng.poisson(means), 1, 0.5, rng)) for _ in range(200)]
    assert np.median(noisy) == pytest.approx(0.5, rel=0.15)
