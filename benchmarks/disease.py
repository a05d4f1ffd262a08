"""The figures of docs/disease.md, counted from simulated runs."""

import sys
from pathlib import Path

import numpy as np
from printing import run_parts, show, shown

from village_sim import load_scenario
from village_sim.experiments.counting import count_r0
from village_sim.intervals import mean_interval
from village_sim.model.engines import prepare

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.disease import experiments

UNCHECKED = {"response.contacts": 11, "response.test_cycle_days": "never"}


def removed() -> None:
    """Print the share of all infectiousness that tests remove."""

    def share(cycle: object, kind: str = "pcr", days: int = 0) -> str:
        keys = {"response.test_cycle_days": cycle, "testing.kind": kind}
        keys["testing.delay_hours"] = 24 * days
        return f"{experiments.share_removed('outbreak', keys, 60):.1f}"

    tests = [(kind, days) for kind in ("pcr", "antigen") for days in range(3)]
    show(
        f"Infectiousness removed, %. Symptoms alone: {share('never')}",
        " | ".join(["Cycle", *(f"{kind}, {days} days late" for kind, days in tests)]),
        ([cycle, *(share(cycle, *test) for test in tests)] for cycle in (1, 3, 7, 14)),
    )


def course() -> None:
    """Print positivity by day, the shares still infectious on release, and screening."""
    days = (1, 2, 3, 4, 5, 7, 10, 14, 21, 28)
    tests = [
        {"viral_load.preset": curve, "testing.kind": kind}
        for curve, kind in (("ancestral", "pcr"), ("ancestral", "antigen"), ("omicron", "pcr"))
    ]
    rows = (
        [*keys.values(), *(f"{experiments.positive_on(d, keys):.0f}" for d in days)]
        for keys in tests
    )
    show("Positive, %", " | ".join(map(str, ["Curve", "Test", *days])), rows)

    def released(curve: str, cycle: int, **testing: object) -> str:
        keys = {"viral_load.preset": curve, "response.test_cycle_days": cycle, "testing": testing}
        return "{:.1f}% after {:.1f} days".format(
            *experiments.on_release(keys, or_later="release" in testing)
        )

    rows = (
        [*how, *(released(*how, isolation_days=n) for n in (5, 7, 10))]
        for how in (("omicron", 1), ("omicron", 3), ("ancestral", 1))
    )
    show("Still infectious on release", "Curve | Cycle | 5 | 7 | 10", rows)
    for kind in ("antigen", "pcr"):
        print(
            f"Release by {kind}:",
            released("omicron", 1, release="negative", release_kind=kind, swab=0.9),
        )
    print(f"Harmless among positive arrivals: {experiments.harmless_arrivals():.0f}%")
    for keys in (
        {"arrivals.entry_screening": True},
        {"arrivals.entry_screening": True, "testing.kind": "antigen"},
        {"arrivals.test_days_before": 3},
    ):
        print(f"Stopped by {keys}: {experiments.stopped_by_screening('outbreak', keys, 40):.0f}%")


def air() -> None:
    """Print infections by air over the box formula's."""

    def row(engine: str, changes: float) -> list[object]:
        counts, formula = experiments.by_air(
            "small", engine, changes, 60 if engine == "walk" else 600
        )
        return [engine, changes, shown(mean_interval(np.array(counts) / formula), 2)]

    show(
        "By air",
        "Engine | Air changes | Over the formula",
        (row(e, c) for e in ("walk", "replay") for c in (1, 6)),
    )


def pathogens() -> None:
    """Print the counted ℜ₀ with air off and on, and each pathogen's generation time and growth."""
    curves = {
        name: {"viral_load.preset": name, "disease.r0": 3}
        for name in ("reference", "ancestral", "delta", "omicron")
    }

    def row(name: str) -> list[object]:
        keys = UNCHECKED | {"immunity.prior_share": 0} | curves.get(name, {})
        usual = load_scenario("baseline" if name in curves else name, keys)
        quanta = usual.air.quanta_per_hour or (0.04 if name == "influenza" else 2)
        counts = (
            count_r0(load_scenario(usual, {"air.quanta_per_hour": q}), replicates=200)
            for q in (0, quanta)
        )
        return [
            name,
            usual.disease.r0,
            *(shown(count.r0, 2) for count in counts),
            *timing(name, keys),
        ]

    def timing(name: str, keys: dict[str, object]) -> list[str]:
        """Growth solves Euler and Lotka's equation for the simulated generation times."""
        start = {"disease.initial_exposed": 20, "disease.initial_infectious": 0, "days": 40}
        scenario = load_scenario("baseline" if name in curves else name, keys | start)
        engine = prepare(scenario, "replay", generations=1)
        times = np.concatenate([engine.run(n).cases["infected_at"][20:] for n in range(500)])
        rates = np.linspace(0, 1, 1001)
        spread = [scenario.disease.r0 * np.exp(-rate * times).mean() for rate in rates]
        return [f"{times.mean():.2f}", f"{np.interp(1, spread[::-1], rates[::-1]):.3f}"]

    names = (*curves, "influenza", "norovirus", "measles")
    show(
        "Pathogens", "Preset | ℜ₀ | Counted | With air | Generation time | Growth", map(row, names)
    )


if __name__ == "__main__":
    run_parts(__doc__, removed, course, air, pathogens)
