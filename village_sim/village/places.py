"""The kinds of place: one row each, which maps, outings, tables and pictures all read."""

from dataclasses import dataclass
from enum import Enum

from village_sim.kernels.states import Place


class Use(Enum):
    """What people do with the cells of a place."""

    HOME = "home"  # live behind a door
    HOLD = "hold"  # keep one seat or spot, from setting out until they leave
    STROLL = "stroll"  # wander from any cell
    ENTER = "enter"  # go through a door, off the grid
    NONE = "none"  # it has no cells of its own


@dataclass(frozen=True)
class PlaceKind:
    """A kind of place. Those with no symbol are not drawn on a map."""

    place: Place
    label: str  # also the name of one that the scenario leaves unnamed
    colour: str
    infected: str  # ends "People were infected ..."
    use: Use = Use.NONE
    symbol: str = ""
    meaning: str = ""  # of one cell with that symbol
    without: str | None = None  # what follows on a map that has none; None if it must have one
    settings: tuple[str, ...] = ()  # the keys of [[places]] that apply

    @property
    def key(self) -> str:
        """Its name in scenarios and tables."""
        return self.place.name.lower()

    @property
    def code(self) -> int:
        """Its symbol, as `VillageMap.symbols` holds it."""
        return ord(self.symbol)


_VISITED = ("capacity", "opens", "closes", "closed")
# The colours are Okabe and Ito's, which stay distinct with any common colour blindness.
_ROWS = (
    PlaceKind(Place.PATH, "Path", "#8A9099", "on the way"),
    PlaceKind(
        Place.RESIDENCE,
        "Residence",
        "#0072B2",
        "at a residence door",
        Use.HOME,
        symbol="R",
        meaning="residence door",
        settings=("capacity", "closed"),
    ),
    PlaceKind(
        Place.DINING,
        "Dining hall",
        "#E69F00",
        "at meals",
        Use.HOLD,
        symbol="d",
        meaning="dining seat",
        settings=(*_VISITED, "spacing"),
    ),
    PlaceKind(
        Place.TRAINING,
        "Training ground",
        "#009E73",
        "in training",
        Use.HOLD,
        symbol="g",
        meaning="training spot",
        without="nobody trains",
        settings=(*_VISITED, "spacing"),
    ),
    PlaceKind(
        Place.PLAZA,
        "Plaza",
        "#56B4E9",
        "in the plaza",
        Use.STROLL,
        symbol="p",
        meaning="plaza cell",
        without="nobody strolls",
        settings=_VISITED,
    ),
    PlaceKind(
        Place.BUS,
        "Bus gate",
        "#CC79A7",
        "on a bus or at its gate",
        Use.ENTER,
        symbol="b",
        meaning="bus gate",
        without="nobody takes the bus",
        settings=_VISITED,
    ),
    PlaceKind(
        Place.CLINIC,
        "Clinic",
        "#D55E00",
        "at the clinic",
        Use.ENTER,
        symbol="C",
        meaning="clinic door",
        without="people isolate in their rooms",
    ),
    PlaceKind(Place.ROOM, "Room", "#1B1F24", "between roommates"),
    PlaceKind(Place.INITIAL, "Initial case", "#8A9099", "before the opening"),
    PlaceKind(Place.ABROAD, "Abroad", "#8A9099", "before they arrived"),
    PlaceKind(Place.HOST_REGION, "Host region", "#8A9099", "in the host region"),
    PlaceKind(Place.VENUE, "Venue", "#F0E442", "at a venue"),
)

KINDS = {kind.place: kind for kind in _ROWS}
KINDS_BY_KEY = {kind.key: kind for kind in _ROWS}
MAPPED = tuple(kind for kind in _ROWS if kind.symbol)
DESTINATIONS = tuple(kind for kind in MAPPED if kind.use != Use.HOME)
