"""How teams live and travel together."""

from typing import Annotated

from pydantic import Field

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import (
    InForce,
    Parameters,
    Share,
    percent,
)


class Teams(Parameters):
    """How teammates share bedrooms, tables and outings. In a study, this adds to their contacts."""

    room_size: Annotated[int, About("People to a room", stricter="lower", moves=True)] = Field(
        default=1, ge=1, le=64
    )
    """The number of people who share a bedroom."""
    room_contacts: Annotated[float, About("Contacts with a roommate a night"), needs.ROOMMATES] = (
        Field(default=4, ge=0, le=96)
    )
    """The contacts, of 15 minutes each, that a person has with each roommate in a night. They are
    not part of `baseline.contacts`. In an event, only tracing uses them."""
    confined_hours: Annotated[
        float, About("Daytime in a shared room", "hours"), needs.ROOMMATES
    ] = Field(default=0, ge=0, le=16)
    """The hours that two roommates share in the daytime if both must stay in, on top of the night's
    8. If only one must stay in, they share a quarter of these hours."""
    table_size: Annotated[int, About("Teammates to a table", stricter="lower", moves=True)] = Field(
        default=1, ge=1, le=64
    )
    """The size of a squad: the teammates who go to meals together and sit side by side."""
    cohesion: Annotated[Share, About("Outings taken as a squad", SHARE, moves=True)] = 0.0
    """The share of meals, training sessions and bus trips that a person takes with their squad. A
    squad has `table_size` people, or 6 if that is not set."""
    bubbles: Annotated[
        bool,
        About("Bubbles", stricter="higher", moves=True, restricts=True, live=True, role="measure"),
    ] = False
    """Whether each squad goes everywhere together, waits for a table with room for all of it, and
    leaves an empty seat beside any other squad. On a bus or in its own lounge, it leaves that gap
    only if there is room."""

    def in_force(self) -> InForce:
        """Yield shared rooms and tables."""
        if self.room_size > 1:
            nightly = f"{self.room_contacts:g} contacts with each a night"
            yield "roommates", f"{self.room_size} to a room; {nightly}"
        if self.table_size > 1:
            yield "team tables", f"{self.table_size} teammates eat together"
        if self.cohesion:
            yield "teams that stay together", f"on {percent(self.cohesion)} of outings"
        if self.bubbles:
            yield "bubbles", "each squad goes out together, and sits apart from the others"


class Transport(Parameters):
    """The buses and venues that lie beyond the bus gate."""

    buses: Annotated[bool, About("Buses and venues")] = False
    """Whether people who leave together share a bus, sit together at a venue, and ride back. If
    not, nobody meets anyone beyond the gate."""
    bus_seats: Annotated[int, About("Seats on a bus"), needs.BUSES] = Field(
        default=48, ge=4, le=200
    )
    """The seats on a bus, in rows of four with an aisle. There are enough buses for about three
    quarters of the seats to be taken."""
    every_minutes: Annotated[float, About("Time between buses", "minutes"), needs.BUSES] = Field(
        default=10, ge=1, le=60
    )
    """The time between departures. Those who reach the gate within it leave together."""
    ride_minutes: Annotated[float, About("Bus ride", "minutes"), needs.BUSES] = Field(
        default=20, ge=1, le=90
    )
    """The length of the ride each way. It is part of the outing's `minutes`."""
    venues: Annotated[int, About("Venues"), needs.BUSES] = Field(default=12, ge=1, le=200)
    """The number of venues that people are shared among."""

    def in_force(self) -> InForce:
        """Yield buses."""
        if self.buses:
            rides = f"{self.bus_seats} seats; {self.ride_minutes:g} minutes each way"
            yield "buses and venues", f"{rides}; {self.venues} venues"
