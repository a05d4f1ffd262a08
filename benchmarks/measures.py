"""The figures of docs/measures.md. They measure results, not time. Intervals are 95%."""

from typing import Any

from printing import run_parts, show, shown

from village_sim import Scenario, contacts, load_scenario, plans
from village_sim.intervals import Estimate

Keys = dict[str, Any]
REPLICATES = 200
DOUBTS = {
    "disease.r0": (3, 6),
    "air.quanta_per_hour": (0.6, 6),
    "testing.antigen_limit": (4.5, 6),
    "masks.efficacy": (0.15, 0.6),
}


def ranking(
    title: str, base: Scenario, options: dict[str, Keys], doubts: Keys | None = None
) -> None:
    """Print some plans side by side, and with `doubts` how often each is then best."""
    scenarios = {name: load_scenario(base, keys) for name, keys in options.items()}
    table = plans(scenarios, replicates=REPLICATES).plans
    doubtful = plans(scenarios, replicates=REPLICATES, uncertain=doubts) if doubts else None
    show(
        title,
        "Plan | Infected | Tests | Isolation days | Quarantine days | Outings lost | Best in doubt",
        (
            [
                row.plan,
                shown(Estimate(row.infections, row.infections_low, row.infections_high)),
                *(
                    f"{n:,.0f}"
                    for n in (row.tests, row.isolation_days, row.quarantine_days, row.outings_lost)
                ),
                f"{doubtful.plans['share_best'][row.Index]:.0%}" if doubtful else "",
            ]
            for row in table.itertuples()
        ),
    )
    if doubtful:
        print(doubtful.influence.to_string())


def study() -> None:
    """Rank measures in the study's model, at 11 contacts with a weekly test a day late."""
    keys = {"days": 40, "response": {"day": 0, "contacts": 11, "test_cycle_days": 7}}
    base = load_scenario("outbreak", keys | {"testing": {"scheduled": True, "delay_hours": 24}})
    options = {
        "Nothing more": {},
        "Results at once": {"testing.delay_hours": 0},
        "Training closed": {"facilities.closed": "training"},
        "8 contacts a day": {"response.contacts": 8},
        "Tracing half": {"tracing.coverage": 0.5},
        "Masks on all": {"masks.coverage": 1},
        "Masks, off at meals": {"masks.coverage": 1, "masks.off_at_meals": True},
        "Half vaccinated": {"immunity.vaccinated_share": 0.5},
    }
    ranking("The study's model", base, options)


def tests() -> None:
    """Rank antigen tests against PCR, by frequency and delay."""
    options = {
        f"{kind}, {hours} h, every {cycle}": {
            "testing": {"kind": kind, "delay_hours": hours},
            "response.test_cycle_days": cycle,
        }
        for cycle in (3, 1, 7)
        for kind, hours in (("antigen", 0), ("pcr", 24), ("pcr", 48))
    }
    for first in range(0, 9, 3):
        ranking(
            "Tests", load_scenario("games"), dict(list(options.items())[first : first + 3]), DOUBTS
        )


def isolation() -> None:
    """Rank lengths of isolation against release by test."""
    options: dict[str, Keys] = {f"{n} days": {"testing.isolation_days": n} for n in (7, 5, 10)}
    options["Two negative tests"] = {"testing.release": "negative"}
    ranking("Isolation", load_scenario("games"), options, DOUBTS)


def rooms() -> None:
    """Rank spacing against ventilation against masks."""
    aired = {f"air.{kind}.air_changes": 6 for kind in ("dining", "training", "venue", "room")}
    options = {
        "Nothing more": {},
        "Dining seats spaced": {"facilities.dining_spacing": 1},
        "6 air changes": aired,
        "Masks, off at meals": {"masks.coverage": 1, "masks.off_at_meals": True},
    }
    ranking("Rooms", load_scenario("games"), options, DOUBTS)


def meetings() -> None:
    """Print the pattern of contacts over three days."""
    facts = {name: contacts(name).facts for name in ("games", "baseline")}
    names = [name for name, value in facts["games"].items() if isinstance(value, float)]
    rows = ([name, *(f"{each[name]:.3g}" for each in facts.values())] for name in names)
    show("Contacts", "Figure | games | baseline", rows)


if __name__ == "__main__":
    run_parts(__doc__, study, tests, isolation, rooms, meetings)
