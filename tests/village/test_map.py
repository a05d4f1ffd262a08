import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from village_sim import InputError
from village_sim.kernels.states import Place
from village_sim.village.labels import find_places
from village_sim.village.map import parse_map

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
MAP = """\
###.........##
###R..dd..#.##
###...dd..#.C.
..........#...
g.p.b.....#.dd
"""


def test_cells_are_x_then_y_from_the_top_left():
    village = parse_map(MAP)
    assert (village.width, village.height, village.text) == (14, 5, MAP)
    assert village.cells_of(Place.RESIDENCE).tolist() == [[3, 1]]
    assert parse_map("R.....d").zones.tolist() == [[*[Place.RESIDENCE] * 3, 0, *[Place.DINING] * 3]]


@pytest.mark.parametrize(
    "text",
    [MAP.upper(), MAP.lower(), MAP.replace("\n", "\r\n"), "\n " + MAP.replace("\n", " \t\n\n ")],
)
def test_case_and_spaces_do_not_matter(text):
    assert parse_map(text).text == MAP


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R..#d\n...#.", "the dining seat at row 1, column 5 cannot be reached"),
        ("\n  R.d#.\n  ..#gg", "training spot at row 3, column 6 cannot be reached"),
        ("R#\n#d", "people do not step diagonally"),
        ("R#R.Rd", "the residence door at row 1, column 1"),
        ("R.d\n.x.", "row 2, column 2 holds 'x'. Use only: . open ground"),
        ("R.d\n..", "row 2 has 2 cells, but row 1 has 3"),
        ("R..", "no dining seat. Add a 'd'"),
        ("d..", "no residence door. Add a 'R'"),
        (" \n", "the map is empty"),
        ("Rd" + "." * 7999, "The limit is 8,000 cells a side"),
    ],
    ids=lambda value: value[:20],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=rf"^m\.txt: .*{re.escape(message)}"):
        parse_map(text, "m.txt")


def test_labels_tell_two_halls_apart_and_find_the_buildings():
    *facilities, residence = find_places(parse_map(MAP))
    halls = [(hall.name, len(hall.spots)) for hall in facilities if hall.place == Place.DINING]
    assert halls == [("Dining hall 1", 4), ("Dining hall 2", 2)]
    assert residence.outline == (0, 0, 3, 3)


def reachable(rows, start):
    seen, waiting = set(), [start]
    while waiting:
        y, x = waiting.pop()
        inside = 0 <= y < len(rows) and 0 <= x < len(rows[0])
        if inside and rows[y][x] != "#" and (y, x) not in seen:
            seen.add((y, x))
            waiting += [(y + 1, x), (y - 1, x), (y, x + 1), (y, x - 1)]
    return seen


@seeded
@given(st.integers(0, 2**32))
def test_a_map_is_accepted_exactly_if_its_places_are_connected(seed):
    random = np.random.default_rng(seed)
    cells = random.choice(list(".....###gC"), random.integers(2, 7, size=2))
    cells.flat[random.choice(cells.size, 2, replace=False)] = "R", "d"
    rows = ["".join(row) for row in cells]
    places = [tuple(cell) for cell in np.argwhere(~np.isin(cells, [".", "#"])).tolist()]
    if set(places) <= reachable(rows, places[0]):
        village = parse_map("\n".join(rows))
        assert village.text.split() == rows
        assert [place.place for place in find_places(village)].count(Place.RESIDENCE) == 1
    else:
        with pytest.raises(InputError, match="cannot be reached"):
            parse_map("\n".join(rows))


@seeded
@given(st.text("Rd.#gİß \n\r\x0c\0", max_size=12) | st.text(max_size=12))
def test_any_text_is_read_whole_or_refused(text):
    try:
        village = parse_map(text)
    except InputError:
        return
    assert village.text.upper().split() == text.upper().split()
