"""What a scenario can hold that the mean-field model cannot."""

from village_sim.scenario import Scenario
from village_sim.scenario.policy import possible_policies


def beyond_the_ode(scenario: Scenario) -> list[str]:
    """Return the measures in use that the ODE leaves out, in words."""
    disease, arrivals, facilities = scenario.disease, scenario.arrivals, scenario.facilities
    teams = arrivals.delegations
    in_use = {
        "scheduled tests (it uses the rate 1/cycle)": scenario.testing.scheduled,
        "contact tracing": scenario.tracing.coverage,
        "infected arrivals": arrivals.prevalence or any(team.prevalence for team in teams),
        "arrivals and departures over time": arrivals.last_day
        or arrivals.stay_days
        or any(team.arrival_day or team.departure_day for team in teams),
        "screening at entry or exit": arrivals.entry_screening or arrivals.exit_screening,
        "infection of local staff": scenario.staff.prevalence,
        "vaccination": scenario.immunity.vaccinated_share,
        "masks": scenario.masks.coverage,
        "asymptomatic cases": disease.asymptomatic_share,
        "non-exponential stages": disease.incubation_shape != 1 or disease.infectious_shape != 1,
        "variation in infectiousness": disease.dispersion,
        "roommates": scenario.teams.room_size > 1,
        "team tables": scenario.teams.table_size > 1,
        "dining capacity": facilities.dining_capacity,
        "dining spacing": facilities.dining_spacing,
        "meal shifts": facilities.meal_shifts > 1,
        "closed facilities": facilities.closed,
        "a fixed activity level (it uses `contacts`)": any(
            policy.activity is not None for policy in possible_policies(scenario)
        ),
    }
    return [name for name, used in in_use.items() if used]


def ode_caveats(scenario: Scenario) -> list[str]:
    """Return a note for readers if the ODE leaves something out, and otherwise no note."""
    missing = beyond_the_ode(scenario)
    return [f"The ODE leaves out: {'; '.join(missing)}."] if missing else []
