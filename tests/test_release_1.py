"""What was written against release 1 runs unchanged.

tests/stored/interface-v1 holds that release's options, and the Python examples of its manual.
"""

from pathlib import Path

import pandas as pd
import pytest
import typer

import village_sim as vs
from tests.tiny import tiny
from village_sim.cli.main import build_app

INTERFACE = Path(__file__).parent / "stored" / "interface-v1"


@pytest.mark.parametrize("release", [1, 2, 3])
def test_every_command_keeps_its_options(release):
    listed = INTERFACE.with_name(f"interface-v{release}") / "options.txt"
    commands = typer.main.get_command(build_app()).commands
    for line in listed.read_text(encoding="utf-8").splitlines():
        name, *options = line.split()
        known = {o for p in commands[name].params for o in (*p.opts, *p.secondary_opts)}
        assert set(options) <= known, name


@pytest.mark.slow
def test_the_manuals_examples_run(tmp_path, monkeypatch, capsys):
    for module in ("statsmodels", "vaderSentiment"):
        pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    names, days = ["Wenzhou", "Lyon", "Leeds"], pd.date_range("2020-01-21", periods=29)
    rows = [(n, d, k * (i + 2) ** 2) for k, n in enumerate(names, 1) for i, d in enumerate(days)]
    pd.DataFrame(rows, columns=["region", "date", "confirmed"]).to_csv("region_cases.csv")
    covariates = {"region": names, "density": [5, 6, 8], "gdp_per_capita": [3, 1, 2]}
    pd.DataFrame(covariates).to_csv("region_covariates.csv", index=False)
    pd.DataFrame({"date": days, "title": "The games go on"}).to_csv("news_nytimes.csv", index=False)
    exec((INTERFACE / "program.txt").read_text(encoding="utf-8"), {})
    assert "infections averted" in capsys.readouterr().out


def test_the_other_documented_imports():
    from village_sim.analysis.network import read_network
    from village_sim.analysis.news import lag_test
    from village_sim.analysis.regions import Phase, SeirModel, ahp_weights, prevalence

    assert all(map(callable, (read_network, lag_test, Phase, SeirModel, ahp_weights, prevalence)))


def test_results_keep_their_tables_and_columns():
    scenario, options = tiny({"disease.beta": 0.29}), {"engine": "replay", "seed": 2}
    run = vs.run(scenario, replicates=3, transmissions=True, **options)
    assert run.delegations is None and run.measured["contacts"]["baseline"] > 10
    compared = vs.compare(scenario, replicates=20, **options)
    assert len(compared.agents.runs) == 20
    crossing = vs.threshold(scenario, cycles=[5], replicates=40, **options)
    swept = vs.sweep(scenario, {"response.day": [3, 7]}, replicates=20, workers=1, **options)
    estimates = "mean_infections median_infections chance_large tests contacts_lost"
    for table, columns in (
        (vs.solve_ode(scenario), "day susceptible removed cumulative_infections rt"),
        (run.runs, "replicate imported detected peak_day exposed_at_close response_day"),
        (compared.curves, "quantity day ode abm well_mixed abm_p5 abm_p95"),
        (compared.rt, "day ode abm"),
        (compared.errors, "ode abm error"),
        (compared.outcomes, "abm well_mixed"),
        (compared.ode, "day infectious"),
        (crossing.thresholds, "test_cycle_days ode_contacts abm_contacts abm_low abm_high status"),
        (crossing.r0, "test_cycle_days contacts ode_r0 abm_r0 cases"),
        (swept.runs, "response.day replicate isolation_days quarantine_days contacts_lost"),
        (swept.summary, " ".join(f"{name} {name}_low {name}_high" for name in estimates.split())),
        (swept.recommended, "r0 ode_infections ode_exposed_at_close replicates verdict"),
    ):
        assert set(columns.split()) <= set(table)
