"""What a reader must know of a scenario, whichever question is asked of it."""

from collections.abc import Iterable, Iterator

from village_sim.experiments.timetable import timetable_notes
from village_sim.meanfield.scope import ode_caveats
from village_sim.notes import Note
from village_sim.scenario import Scenario
from village_sim.scenario.air import QUANTA_ARE_UNCERTAIN
from village_sim.scenario.effective import stages_of
from village_sim.scenario.facilities import SPACING_IS_FLATTERED
from village_sim.scenario.links import country_fit
from village_sim.scenario.measures import MASKS_ARE_FLATTERED
from village_sim.scenario.policy import possible_policies
from village_sim.scenario.reference import pathogen_differences

SEATS_RAN_OUT = Note(
    "seats_ran_out",
    "Seats ran out, so some people waited or gave up an outing. That lowers infections, so read "
    "the outings lost beside them. `run` says where and at which hours.",
)
UNVALIDATED = Note(
    "unvalidated_routes",
    "This disease's routes are unvalidated: no measured rates were found for touch, surfaces or "
    "food. Trust the direction of what cleaning and hand washing do, and not its size. Food "
    "infects nobody unless food.outbreak_chance is set. Masks, air and spacing earn no credit.",
)


def scenario_notes(scenario: Scenario) -> list[Note]:
    """Return where the model flatters a measure, or an input is in doubt."""
    notes: list[Note] = []
    disease, has_air = scenario.disease, scenario.has_air
    is_spaced = scenario.facilities.dining_spacing or any(p.spacing for p in scenario.places)
    if scenario.is_event and not disease.respiratory:
        notes.append(UNVALIDATED)
    elif not disease.respiratory:
        notes.append(
            Note(
                "not_respiratory",
                "This disease passes by food, water and surfaces, for which contacts are only a "
                "stand-in. Masks, air and spacing earn no credit against it.",
            )
        )
    elif has_air and not scenario.is_event:
        notes.append(Note("quanta_uncertain", QUANTA_ARE_UNCERTAIN))
    elif is_spaced and not has_air:
        notes.append(
            Note(
                "blind_spot",
                f"{SPACING_IS_FLATTERED} Set air.quanta_per_hour to add that.",
                "facilities.dining_spacing",
            )
        )
    if disease.respiratory and scenario.has_masks and any(map(_eat_in_masks, stages_of(scenario))):
        notes.append(
            Note(
                "blind_spot",
                f"{MASKS_ARE_FLATTERED} Set masks.off_at_meals = true to allow for that.",
                "masks.off_at_meals",
            )
        )
    if disease.beta_from and (status := country_fit(disease.beta_from)[1]) != "ok":
        notes.append(
            Note(
                "doubtful_fit",
                f"The β of {disease.beta_from} comes from a fit with the status '{status}'.",
            )
        )
    if scenario.is_event:
        notes += _event_notes(scenario)
    return notes + timetable_notes(scenario)


def _eat_in_masks(scenario: Scenario) -> bool:
    in_hall = scenario.air.dining.masks
    return scenario.has_masks and (not scenario.masks.off_at_meals if in_hall is None else in_hall)


def _event_notes(scenario: Scenario) -> Iterator[Note]:
    if not (scenario.viral_load.preset or scenario.baseline.removal_rate):
        yield Note(
            "ill_after_infectious",
            "Cases go about as usual for as long as they are infectious, and only then take to "
            "bed. So staying in when ill counts as absence here, and stops no spread. To try "
            "isolating the ill sooner, set baseline.removal_rate: 2 finds them in half a day on "
            "average.",
        )
    if any(policy.activity is None for policy in possible_policies(scenario)):
        yield Note(
            "contacts_are_a_ceiling",
            "In an event, a number of contacts is a ceiling, and leaves out those within a squad. "
            "People skip outings to keep under it. If the timetable gives fewer, it has no effect. "
            "`calibrate` shows how many it gives.",
        )


def pathogen_notes(variants: Iterable[Scenario], base: Scenario) -> list[str]:
    """Return a note if some variants of a scenario have another pathogen, and so another hazard."""
    keys = dict.fromkeys(key for each in variants for key in pathogen_differences(each, base))
    text = (
        f"The pathogen is not the same throughout: {', '.join(keys)} "
        f"{'differs' if len(keys) == 1 else 'differ'}. Its hazard is set anew for each value, so "
        "those differences in infections come from the virus, and not from a measure."
    )
    return [Note("pathogen_differs", text)] if keys else []


def calibration_notes(scenario: Scenario) -> list[str]:
    """Return a note if fitting the activity to the contacts has undone a change of routine."""
    usual = Scenario.model_validate({"pathogen": scenario.pathogen}).routine.outings
    changed = [
        name
        for name, outing in scenario.routine.outings.items()
        if outing != usual.get(name) and outing.on_days is None
    ]
    changed += [p.name for p in scenario.places if p.opens or p.closes]
    if not changed or all(policy.activity is not None for policy in possible_policies(scenario)):
        return []
    return [
        Note(
            "calibration_undoes",
            f"Calibration has undone most of the effect of changing {', '.join(changed[:4])}: "
            "people go out as often as it takes to have the contacts asked for. To see the "
            "effect, set it against the usual routine in a sweep or in plans, or fix "
            "baseline.activity and response.activity.",
        )
    ]


def stuck_notes(stuck: float) -> list[str]:
    """Return a note if people did not get home."""
    advice = "Widen doors and corridors, add residence doors, or end the routine earlier."
    return (
        [Note("stuck", f"Up to {stuck:,.0f} people were not home by midnight. {advice}")]
        if stuck > 0
        else []
    )


def ode_differences(scenario: Scenario) -> list[str]:
    """Return notes on what the agents do and the ODE cannot."""
    notes: list[str] = [
        Note("beyond_the_ode", f"{note} It is another model, so expect the two to differ.")
        for note in ode_caveats(scenario)
    ]
    if scenario.testing.scheduled:
        notes.append(
            Note(
                "schedule_is_no_rate",
                "A test every k days is not removal at the rate 1/k. At that rate a case waits k "
                "days on average; on a schedule the next test is about half a cycle away. "
                "Scheduled tests can also find people in E, miss cases and report late, and "
                "symptoms still reveal cases between them.",
            )
        )
    return notes
