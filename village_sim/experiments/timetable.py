"""Notes on a routine and its places: what cannot happen as it is written, or has no effect."""

from collections.abc import Iterator

from village_sim.kernels.states import Place
from village_sim.notes import Note
from village_sim.scenario import Scenario
from village_sim.scenario.events import is_given
from village_sim.scenario.kinds import VISITED, Use
from village_sim.scenario.routine import minute_of_day
from village_sim.village.grounds import Grounds, grounds_of
from village_sim.village.habits import FIXED, Habit, habits_of

_A_SHIFT_MINUTES = 120
_TABLES = ("routine", "places", "groups", "facilities", "transport", "air")


def timetable_notes(scenario: Scenario) -> list[Note]:
    """Return the notes that need a look at the map or at whole days. `needs.py` has the others."""
    if not any(is_given(scenario, table) for table in _TABLES):
        return []
    grounds = grounds_of(scenario)
    everything = habits_of(scenario, grounds)
    habits = [habit for habit in everything if habit.outing.share]
    # A plan that cancels an outing still has the room that was named for it.
    named = [habit for habit in everything if habit.outing.place.lower() not in VISITED]
    notes = [note for habit in habits for note in _of_outing(scenario, grounds, habit, habits)]
    notes += [*_of_places(grounds, habits + named), *_of_kinds(scenario, grounds, habits)]
    return list(dict.fromkeys(notes))


def _unused(key: str, reason: str) -> Note:
    return Note("unused", f"{key} has no effect, since {reason}.", key)


def _of_outing(
    scenario: Scenario, grounds: Grounds, habit: Habit, habits: list[Habit]
) -> Iterator[Note]:
    (kind, rooms, is_own), outing, transport = habit.to, habit.outing, scenario.transport
    is_groups = habit.name in habit.group.routine
    key = f"{f'groups.{habit.group.name}.' if is_groups else ''}routine.{habit.name}"
    if is_groups or is_given(scenario, key):
        if not (rooms or is_own):
            yield _unused(key, f"the map has no {kind.meaning} ({kind.symbol})")
        if is_groups and is_own and habit.group.commutes:
            yield _unused(key, "commuters have no lounge of their own. Name one of [[places]]")
    on_the_road = 2 * transport.ride_minutes + transport.every_minutes
    if kind.place == Place.BUS and rooms and transport.buses and outing.minutes <= on_the_road:
        text = (
            f"{key} lasts {outing.minutes:g} minutes, and its two rides and the wait for a bus "
            f"take {on_the_road:g}. So people are away for longer, and spend no time at the venue. "
            "Raise its minutes, or lower transport.ride_minutes."
        )
        yield Note("ride_too_long", text, key)
    given = [grounds.site.places[room] for room in rooms if room < len(grounds.site.places)]
    closes = [minute_of_day(place.settings.closes or "23:59") for place in given]
    opens = [minute_of_day(place.settings.opens or "00:00") for place in given]
    if given and not is_own and (max(closes) < habit.hours[0] or min(opens) > habit.hours[1] + 60):
        yield Note("never_open", f"Nobody can take {key}: its place is shut at those hours.", key)
    if rival := next((other for other in habits if _always_covers(other, habit)), None):
        text = f"Whoever goes to {rival.name} misses {key}, since it lasts through all its hours."
        yield Note("outings_clash", text, key)
    is_work = outing.minutes > _A_SHIFT_MINUTES and (habit.group.essential or habit.group.commutes)
    if scenario.is_event and kind.place == Place.DINING and is_work:
        text = (
            f"In {key}, people sit among the diners for {outing.minutes:g} minutes. If they "
            'are caterers, set its place to "kitchen": they then meet diners at the counter.'
        )
        yield Note("staff_among_diners", text, key)


def _always_covers(outer: Habit, inner: Habit) -> bool:
    """Return whether one outing leaves no time for another on every day that the other is held."""
    if outer is inner or outer.number != inner.number or outer.priority != FIXED:
        return False
    same_days = outer.outing.on_days in (None, inner.outing.on_days)
    is_over = outer.hours[0] + outer.outing.minutes
    return same_days and outer.hours[1] < inner.hours[0] and is_over > inner.hours[1] + 60


def _of_places(grounds: Grounds, habits: list[Habit]) -> Iterator[Note]:
    used = {room for habit in habits if not habit.to.is_own for room in habit.to.rooms}
    used |= set(grounds.lounges.tolist()) if any(habit.to.is_own for habit in habits) else set()
    for number, place in enumerate(grounds.site.places):
        key, settings = f"places.{place.name}", place.settings
        has_rules = settings.rules or not place.is_drawn
        if place.kind.is_visited and number not in used and has_rules:
            yield _unused(key, "no outing leads there. Give one its name as `place`")
        elif place.kind.use == Use.HOLD and (settings.capacity or 0) > place.seats:
            yield _unused(f"{key}.capacity", f"there are only {place.seats:,} seats")
        if settings.air.given and not grounds.has_seats[number]:
            yield _unused(f"{key}.air", f"nobody stays indoors at a {place.kind.label.lower()}")


def _of_kinds(scenario: Scenario, grounds: Grounds, habits: list[Habit]) -> Iterator[Note]:
    visited = {habit.to.kind.key for habit in habits if habit.to.rooms or habit.to.is_own}
    for key, kind in VISITED.items():
        rules, nobody = scenario.rules_of(key), f"no outing leads to a {kind.label.lower()}"
        if key not in visited and rules.closed:
            yield _unused(f'"{key}" in facilities.closed', nobody)
        if key not in visited and kind.air and getattr(scenario.air, key).given:
            yield _unused(f"air.{key}", nobody)
        seats = sum(place.seats for place in grounds.site.places if place.kind is kind)
        if rules.capacity and rules.capacity >= seats:
            yield _unused(f"facilities.{key}_capacity", f"there are only {seats:,} seats")
        if rules.shifts > 1 and not rules.shift_minutes:
            text = (
                "Meal shifts change who eats beside whom, and the hall is as full as before. To "
                "thin it, lengthen the hours with facilities.shift_minutes."
            )
            yield Note("shifts_do_not_thin", text, "facilities.meal_shifts")
