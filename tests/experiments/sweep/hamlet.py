"""One quick sweep, which the tests carry out in every way that must give the same rows."""

from pathlib import Path

import village_sim

SCENARIO = "population = 500\ndays = 20\n[disease]\ninitial_infectious = 5\n"
VARY = {"response.contacts": "4,8", "response.test_cycle_days": "1,5"}
REPLICATES = 300
TABLES = ("runs.csv", "summary.csv")
REPLAYING = "Replaying epidemics"


def scenario(**overrides):
    values = {"population": 500, "days": 20, "disease.initial_infectious": 5}
    return village_sim.load_scenario(None, values | overrides)


def sweep(out=None, **options):
    usual = {"scenario": scenario(), "vary": VARY, "replicates": REPLICATES, "workers": 1}
    return village_sim.sweep(**usual | options, out=out)


def arguments(folder: Path, replicates=REPLICATES):
    """Return the same sweep as a command line that writes to `folder`/out."""
    (folder / "hamlet.toml").write_text(SCENARIO)
    varied = [f"--vary={key}={values}" for key, values in VARY.items()]
    options = [f"--replicates={replicates}", f"--out={folder / 'out'}"]
    return ["sweep", str(folder / "hamlet.toml"), *varied, *options]


def script(options=""):
    """Return the same sweep as a statement that writes to out/."""
    return (
        f"village_sim.sweep('hamlet.toml', {VARY}, replicates={REPLICATES}, out='out', {options})"
    )


def tables(folder: Path):
    return [(folder / name).read_bytes() for name in TABLES]


def contents(folder: Path):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def stored_runs(folder: Path):
    """Count the agents' runs in the whole lines of a journal."""
    path = folder / "runs.journal"
    lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
    return sum(
        int(line.split()[4]) for line in lines if b" replay " in line and line.endswith(b"]}")
    )
