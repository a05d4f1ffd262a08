"""How measures rank in a study, and the pattern of contacts. Intervals are 95%."""

from typing import Any

from printing import run_parts, show, shown

from village_sim import Scenario, contacts, load_scenario, plans
from village_sim.intervals import Estimate

Keys = dict[str, Any]
REPLICATES = 200


def ranking(title: str, base: Scenario, options: dict[str, Keys]) -> None:
    """Print some plans side by side."""
    scenarios = {name: load_scenario(base, keys) for name, keys in options.items()}
    table = plans(scenarios, replicates=REPLICATES).plans
    show(
        title,
        "Plan | Infected | Tests | Isolation days | Quarantine days | Outings lost",
        (
            [
                row.plan,
                shown(Estimate(row.infections, row.infections_low, row.infections_high)),
                *(
                    f"{n:,.0f}"
                    for n in (row.tests, row.isolation_days, row.quarantine_days, row.outings_lost)
                ),
            ]
            for row in table.itertuples()
        ),
    )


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


def meetings() -> None:
    """Print the pattern of contacts over three days."""
    facts = {name: contacts(name).facts for name in ("games", "baseline")}
    names = [name for name, value in facts["games"].items() if isinstance(value, float)]
    rows = ([name, *(f"{each[name]:.3g}" for each in facts.values())] for name in names)
    show("Contacts", "Figure | games | baseline", rows)


if __name__ == "__main__":
    run_parts(__doc__, study, meetings)
