"""The measures and refinements that a scenario turns on, in words."""

from village_sim.scenario.policy import possible_policies
from village_sim.scenario.schema import Scenario


def measures_in_force(scenario: Scenario) -> dict[str, str]:
    """Return the name and the settings of each thing that is on here and off in `baseline`."""
    rows = (*_detection(scenario), *_travel(scenario), *_people(scenario), *_places(scenario))
    return {name: settings for name, is_on, settings in rows if is_on}


_Rows = list[tuple[str, object, str]]


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _detection(scenario: Scenario) -> _Rows:
    testing, tracing = scenario.testing, scenario.tracing
    return [
        (
            "scheduled tests",
            testing.scheduled,
            f"find {_percent(testing.sensitivity_exposed)} of exposed and "
            f"{_percent(testing.sensitivity_infectious)} of infectious people; specificity "
            f"{_percent(testing.specificity)}; result after {testing.delay_hours:g} h; "
            f"isolation for {testing.isolation_days:g} days",
        ),
        (
            "contact tracing",
            tracing.coverage,
            f"finds {_percent(tracing.coverage)} of those with {tracing.min_minutes:g} minutes of "
            f"contact in {tracing.lookback_days} days; delay {tracing.delay_days} days; "
            f"quarantine for {tracing.quarantine_days:g} days; from the {tracing.start}",
        ),
    ]


def _travel(scenario: Scenario) -> _Rows:
    arrivals, staff, teams = scenario.arrivals, scenario.staff, scenario.arrivals.delegations
    own_prevalence = any(team.prevalence for team in teams)
    own_days = any(team.arrival_day or team.departure_day for team in teams)
    stay = f"for {arrivals.stay_days} days" if arrivals.stay_days else "until closing"
    screened = {"on arrival": arrivals.entry_screening, "on leaving": arrivals.exit_screening}
    return [
        (
            "infected arrivals",
            arrivals.prevalence or own_prevalence,
            "by delegation" if own_prevalence else f"{_percent(arrivals.prevalence)} of people",
        ),
        (
            "arrivals and departures over time",
            arrivals.last_day or arrivals.stay_days or own_days,
            "by delegation"
            if own_days
            else f"arriving on days {arrivals.first_day} to {arrivals.last_day}, staying {stay}",
        ),
        (
            "screening at entry or exit",
            any(screened.values()),
            "a test " + " and ".join(when for when, is_on in screened.items() if is_on),
        ),
        (
            "infection of local staff",
            staff.prevalence,
            f"{_percent(staff.share)} of people, from a region with "
            f"{_percent(staff.prevalence)} infected",
        ),
    ]


def _people(scenario: Scenario) -> _Rows:
    disease, immunity, masks = scenario.disease, scenario.immunity, scenario.masks
    return [
        ("prior immunity", immunity.prior_share, f"{_percent(immunity.prior_share)} of people"),
        (
            "vaccination",
            immunity.vaccinated_share,
            f"{_percent(immunity.vaccinated_share)} of people; "
            f"{_percent(immunity.efficacy_susceptibility)} less susceptible and "
            f"{_percent(immunity.efficacy_transmission)} less infectious",
        ),
        (
            "masks",
            masks.coverage,
            f"{_percent(masks.coverage)} of people; each mask cuts the hazard by "
            f"{_percent(masks.efficacy)}{', except at meals' * masks.off_at_meals}; "
            f"from the {masks.start}",
        ),
        (
            "asymptomatic cases",
            disease.asymptomatic_share,
            f"{_percent(disease.asymptomatic_share)} of cases, at "
            f"{_percent(disease.asymptomatic_infectiousness)} of the infectiousness",
        ),
        (
            "non-exponential stages",
            disease.incubation_shape != 1 or disease.infectious_shape != 1,
            f"gamma shape {disease.incubation_shape:g} in E and {disease.infectious_shape:g} in I",
        ),
        ("variation in infectiousness", disease.dispersion, f"gamma shape {disease.dispersion}"),
    ]


def _places(scenario: Scenario) -> _Rows:
    teams, rules = scenario.teams, scenario.facilities
    start = f"; from the {rules.start}"
    fixed = dict.fromkeys(p.activity for p in possible_policies(scenario) if p.activity is not None)
    return [
        (
            "roommates",
            teams.room_size > 1,
            f"{teams.room_size} to a room; {teams.room_contacts:g} contacts with each a night",
        ),
        ("team tables", teams.table_size > 1, f"{teams.table_size} teammates eat together"),
        ("dining capacity", rules.dining_capacity, f"{rules.dining_capacity} at once{start}"),
        ("dining spacing", rules.dining_spacing, f"gaps of {rules.dining_spacing} cells{start}"),
        ("meal shifts", rules.meal_shifts > 1, f"{rules.meal_shifts} for each meal{start}"),
        ("closed facilities", rules.closed, ", ".join(rules.closed) + start),
        ("a fixed activity level", fixed, ", then ".join(f"{level:g}" for level in fixed)),
    ]
