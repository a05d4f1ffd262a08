"""Waypoints, found by looking at the cells one by one."""

from collections import deque

DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1))


def plus(a, b, times=1):
    return a[0] + times * b[0], a[1] + times * b[1]


def minus(a, b):
    return a[0] - b[0], a[1] - b[1]


def dot(a, b):
    return a[0] * b[0] + a[1] * b[1]


def distance(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def sign(value):
    return (value > 0) - (value < 0)


def turned(heading, side):
    return -heading[1] * side, heading[0] * side


def between(a, b):
    return range(min(a, b), max(a, b) + 1)


class Ways:
    def __init__(self, open_cells, landmarks):
        self.open = open_cells
        self.fields = [self.steps_to(landmark) for landmark in landmarks]

    def steps_to(self, landmark):
        steps, queue = {landmark: 0}, deque([landmark])
        while queue:
            here = queue.popleft()
            for direction in DIRECTIONS:
                there = plus(here, direction)
                if there in self.open and there not in steps:
                    steps[there] = steps[here] + 1
                    queue.append(there)
        return steps

    def clear_row_first(self, start, end):
        return all((x, start[1]) in self.open for x in between(start[0], end[0])) and all(
            (end[0], y) in self.open for y in between(start[1], end[1])
        )

    def in_sight(self, start, end):
        return self.clear_row_first(start, end) or self.clear_row_first(end, start)

    def beside_obstacle(self, here, heading, target, spread):
        """The cell past the corner that suits the target best, or None in a dead end."""
        corners = []
        for side in (1, -1):
            along = turned(heading, side)
            cell = plus(here, along)
            while cell in self.open and plus(cell, heading) not in self.open:
                cell = plus(cell, along)
            if cell in self.open:
                cells = distance(here, cell)
                corners.append((cells + distance(cell, target), cells, -side, cell, along))
        if not corners:
            return None
        *_, cell, along = min(corners)
        for _ in range(spread):
            further = plus(cell, along)
            if further not in self.open or plus(further, heading) not in self.open:
                break
            cell = further
        return plus(cell, heading)

    def best_field(self, here, target):
        return min(self.fields, key=lambda field: field[here] + field[target])

    def descent(self, field, cell):
        """The shortest path from a cell to the field's landmark."""
        yield cell
        while field[cell] > 0:
            neighbours = (plus(cell, direction) for direction in DIRECTIONS)
            cell = next(there for there in neighbours if field.get(there) == field[cell] - 1)
            yield cell

    def along_field(self, field, here, target, shift):
        def shifted(waypoint, beyond):
            near = plus(waypoint, shift)
            return near if self.in_sight(here, near) and self.in_sight(near, beyond) else waypoint

        beyond = None
        for cell in self.descent(field, target):
            if self.in_sight(here, cell):
                return cell if beyond is None else shifted(cell, beyond)
            beyond = cell
        waypoint = here
        for beyond in self.descent(field, here):
            if not self.in_sight(here, beyond):
                break
            waypoint = beyond
        near = shifted(waypoint, beyond)
        return near if field[near] < field[here] else waypoint
