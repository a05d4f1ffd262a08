"""The figures of docs/events.md and docs/measures.md: how events spread, and how measures rank."""

from typing import Any

import numpy as np
from printing import run_parts, show, shown
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom

from village_sim import Scenario, load_scenario, plans, run
from village_sim.experiments.site_spread import site_spread
from village_sim.intervals import Estimate
from village_sim.model.chains import closed_village
from village_sim.model.engines import prepare
from village_sim.scenario.kinds import KINDS_BY_KEY
from village_sim.scenario.pathogens import PATHOGENS
from village_sim.scenario.reference import without_measures

INDOORS = ("dining", "training", "lounge", "venue", "bus", "room")
MEASURES: dict[str, dict[str, Any]] = {
    "Rapid tests every day": {"testing": {"kind": "antigen", "every_days": 1}},
    "Rapid tests every 3 days": {"testing": {"kind": "antigen", "every_days": 3}},
    "A test on arrival": {"arrivals.entry_screening": True},
    "Tracing and quarantine": {"tracing.coverage": 0.7},
    "80% vaccinated": {"immunity.vaccinated_share": 0.8},
    "Masks, off at meals": {"masks": {"coverage": 1, "efficacy": 0.5, "off_at_meals": True}},
    "6 air changes everywhere": {f"air.{kind}.air_changes": 6 for kind in INDOORS},
    "Meals outdoors": {"air.dining.outdoors": True},
    "An empty seat between diners": {"facilities.dining_spacing": 1},
    "Three meal shifts": {"facilities.meal_shifts": 3},
    "Bubbles": {"teams.bubbles": True},
    "Single rooms": {"teams.room_size": 1},
    "Hand washing and cleaning": {"hygiene.washing": 0.5, "surfaces.cleans_per_day": 2},
}


def default_day() -> None:
    """Print each pathogen's strength, and its ℜ on the default day against the standard one."""
    rows = []
    for pathogen in PATHOGENS:
        facts, _ = site_spread(load_scenario("event", {"pathogen": pathogen}))
        counted = Estimate(facts["site_r0"], *facts["site_r0_interval"])
        strength, standard = facts["quanta_per_hour"], facts["standard_r0"]
        ratio = f"{counted.value / standard:.2f}"
        rows.append([pathogen, standard, f"{strength:.2f}", shown(counted, 2), ratio])
    show("The default day", "Pathogen | Standard ℜ₀ | Quanta an hour | Site's ℜ | Ratio", rows)


def _first_generation(scenario: Scenario, runs: int = 100) -> tuple[np.ndarray, np.ndarray]:
    """Return how many each of some first cases infects, and the places where they do."""
    keys = {"disease.initial_exposed": 60, "immunity.prior_share": 0}
    engine = prepare(load_scenario(closed_village(scenario), keys), "replay", generations=1)
    offspring, places = [], []
    for cases in (engine.run(number).cases for number in range(runs)):
        first, later = cases[cases["source"] < 0], cases[cases["source"] >= 0]
        offspring.append((later["source"] == first["person"][:, None]).sum(axis=1))
        places.append(later["place"])
    return np.concatenate(offspring), np.concatenate(places)


def _dispersion(offspring: np.ndarray) -> float:
    """Return the negative binomial's k, by maximum likelihood."""

    def misfit(k: float) -> float:
        return -nbinom.logpmf(offspring, k, k / (k + offspring.mean())).sum()

    return minimize_scalar(misfit, bounds=(0.01, 10), method="bounded").x


def games() -> None:
    """Print where and how `games` spreads, and what three measures at meals do to that."""
    base, rows = load_scenario("games"), []
    for pathogen in ("omicron", "measles"):
        facts = run(load_scenario(base, {"pathogen": pathogen}), replicates=100).facts
        for name in ("infections_by_place", "infections_by_route"):
            total = sum(facts[name].values())
            shares = ", ".join(f"{key} {n / total:.0%}" for key, n in facts[name].items())
            rows.append([f"{pathogen}: {name}", shares])
    plain = without_measures(base)
    for name, scenario in (("as it stands", base), ("with no measures", plain)):
        rows.append([f"k, {name}", f"{_dispersion(_first_generation(scenario)[0]):.2f}"])
    # At a low strength nobody is infected twice over, so infections are in proportion to the dose.
    weak, dining = load_scenario(plain, {"disease.standard_r0": 2}), KINDS_BY_KEY["dining"].place
    usual = (_first_generation(weak)[1] == dining).sum()
    for name in ("6 air changes everywhere", "Meals outdoors", "An empty seat between diners"):
        left = (_first_generation(load_scenario(weak, MEASURES[name]))[1] == dining).sum() / usual
        rows.append([f"Infections at meals left by: {name}", f"{left:.0%}"])
    show("games", "Figure | Value", rows)


def ranking() -> None:
    """Print the share of infections that each measure prevents, over each pathogen's doubts."""
    columns = {}
    for pathogen in PATHOGENS:
        base = load_scenario("event", {"pathogen": pathogen})
        options = {name: load_scenario(base, keys) for name, keys in MEASURES.items()}
        table = plans({"Nothing": base, **options}, replicates=200, engine="replay").plans
        infections = table["infections"].to_numpy()
        margin = (table["infections_difference_high"] - table["infections_difference"]).to_numpy()
        prevented = zip(1 - infections / infections[0], margin / infections[0], strict=True)
        columns[pathogen] = [f"{share:.0%} ± {100 * error:.0f}" for share, error in prevented]
        columns[pathogen][0] = f"{infections[0]:,.0f} infections"
    rows = zip(["Nothing", *MEASURES], *columns.values(), strict=True)
    show("Infections prevented", " | ".join(["Measure", *columns]), rows)


if __name__ == "__main__":
    run_parts(__doc__, default_day, games, ranking)
