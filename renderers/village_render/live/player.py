"""Running a simulation at the pace and on the orders of the person watching.

`work` does everything slow, and may be called from another thread than the rest. Orders reach it
through a queue, and results come back as whole, unchanging objects, so nothing needs a lock.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_render.live.ground import contact_levels, infection_levels
from village_render.live.source import Heat, Lever, Moment, Progress, Refused, Source
from village_render.live.tasks import Interrupted, Preparation, Task

SPEEDS = (1, 5, 15, 60, 120, 300, 900, 3600, 14_400, math.inf)  # simulated seconds a second
DEFAULT_SPEED = 120
_HEAT_EVERY_SECONDS = 0.25
_PERSON_TICKS_A_STEP = 10_000_000  # a few milliseconds between looks at the clock and the orders
_MOST_TICKS_A_STEP = 2_000
_CHANGED = "The measures change at midnight. Press N to go to the same time tomorrow."


class Scene(NamedTuple):
    """A moment to draw. At low speeds people glide to it from the tick before."""

    moment: Moment
    before: Moment | None
    glide: float  # from 0 to 1


class Player:
    """Advances a source, and keeps `scene` up to date."""

    def __init__(self, source: Source, speed: float = DEFAULT_SPEED, first_day: int = 0) -> None:
        self.source, self.stage, self.speed = source, source.stage, speed
        self.paused = False
        self.follow: int | None = None
        self.heat: Heat | None = None
        self.stopped = False
        self.on_progress: Progress | None = None

        self.scene: Scene | None = None
        self.heat_levels: NDArray[np.floating] | None = None
        self.task: Task | None = Task("Starting", None)
        self.notices: deque[str] = deque()
        self.ticks_per_second = min(speed, SPEEDS[-2]) / self.stage.tick_seconds

        self._closing_tick = self.stage.days * self.stage.ticks_per_day
        self._step = min(_MOST_TICKS_A_STEP, max(1, _PERSON_TICKS_A_STEP // self.stage.population))
        self._orders: deque[Callable[[], object]] = deque([partial(self._start, first_day)])
        self._owed_ticks = 0.0
        self._journey: tuple[str, int, int] | None = None  # its name, first tick and last tick
        self._preparation: Preparation | None = None
        self._dropped: list[Preparation] = []
        self._heat_shown: tuple[Heat | None, int] = (None, 0)
        self._heat_age = 0.0

    @property
    def finished(self) -> bool:
        """Whether the scene is that of closing."""
        return self.scene is not None and self.scene.moment.tick >= self._closing_tick

    def change_speed(self, steps: int) -> None:
        """Go to the next faster (1) or slower (−1) speed."""
        beyond = [speed for speed in SPEEDS[::steps] if (speed - self.speed) * steps > 0]
        self.speed = beyond[0] if beyond else self.speed

    def one_tick(self) -> None:
        """Pause, and advance by one tick."""
        self.paused = True
        self._orders.append(lambda: self._run_to(self.source.tick + 1))

    def next_day(self) -> None:
        """Go to the same time tomorrow."""
        self._orders.append(self._add_a_day)

    def restart(self) -> None:
        """Begin again, without the changes."""
        self._orders.append(partial(self._start, 0))

    def move_lever(self, lever: Lever, steps: int) -> None:
        """Change a measure from the coming midnight."""
        self._orders.append(partial(self._propose, lever, steps))

    def work(self, seconds: float, budget_seconds: float = math.inf) -> bool:
        """Carry out the orders, and play `seconds` of the viewer's time.

        Simulating ends after about `budget_seconds`. With no budget, the result does not depend on
        the machine, and flat out means a day a call.

        Returns:
            Whether there is more to do at once.
        """
        try:
            while self._orders:
                self._orders.popleft()()
        except Interrupted:
            return False
        self._settle_levers(seconds)
        hurried = self._play(seconds, budget_seconds) and self.source.tick < self._last_open_tick()
        self._publish(seconds)
        if self._preparation and self._preparation.task:
            self.task = self._preparation.task
        elif self._journey:
            name, first, last = self._journey
            self.task = Task(name, (self.source.tick - first) / max(1, last - first))
        else:
            self.task = None
        return hurried

    def wind_up(self) -> None:
        """Break off the preparation of any change, and wait for that. Call it after `work`."""
        self._drop_preparation()
        for preparation in self._dropped:
            preparation.wait()

    def _start(self, day: int) -> None:
        self._drop_preparation()
        self._journey, self._owed_ticks = None, 0.0
        self.source.start(self._report)
        last = min(self._closing_tick, day * self.stage.ticks_per_day + self.stage.busy_tick)
        self._journey = (f"Going to day {day}" if day else "Opening the village", 0, last)

    def _add_a_day(self) -> None:
        _, first, last = self._journey or ("", self.source.tick, self.source.tick)
        last = min(self._closing_tick, last + self.stage.ticks_per_day)
        self._journey = (f"Going to day {last // self.stage.ticks_per_day}", first, last)

    def _propose(self, lever: Lever, steps: int) -> None:
        try:
            self.source.propose(lever, steps)
        except Refused as refusal:
            self.notices.append(str(refusal))
            return
        self._drop_preparation()
        self._preparation = Preparation(self.source.preparation())

    def _settle_levers(self, seconds: float) -> None:
        if not (self._preparation and self._preparation.is_over(seconds)):
            return
        refusal, self._preparation = self._preparation.refusal, None
        self.source.decide(accepted=refusal is None)
        self.notices.append(refusal or _CHANGED)

    def _drop_preparation(self) -> None:
        if self._preparation:
            self._preparation.drop()
            self._dropped = [p for p in (*self._dropped, self._preparation) if not p.wait(0)]
        self._preparation = None

    def _report(self, task: str, done: float, total: float | None) -> None:
        if self.stopped:
            raise Interrupted
        self.task = Task(task, done / total if total else None)
        if self.on_progress:
            self.on_progress(task, done, total)

    def _play(self, seconds: float, budget_seconds: float) -> bool:
        source, deadline = self.source, time.monotonic() + budget_seconds
        if self._journey:
            name, first, last = self._journey
            while not self._run_to(last, deadline, self._step * 20):
                waiting = source.tick >= self._last_open_tick()
                if waiting or time.monotonic() >= deadline or self.stopped:
                    return True
                if self.on_progress:
                    self.on_progress(name, source.tick - first, last - first)
            self._journey = None
            return False
        if self.paused or source.tick >= self._closing_tick:
            return False
        first = source.tick
        if math.isinf(self.speed):
            self._run_to(first + self.stage.ticks_per_day, deadline)
            rate = (source.tick - first) / max(seconds, 1e-3)
            self.ticks_per_second += 0.1 * (rate - self.ticks_per_second)
            return True
        self.ticks_per_second = self.speed / self.stage.tick_seconds
        ticks, self._owed_ticks = divmod(self._owed_ticks + seconds * self.ticks_per_second, 1)
        self._run_to(first + int(ticks), deadline)  # what does not fit in the budget is not owed
        if ticks:
            self._skip_night()
        return False

    def _last_open_tick(self) -> int:
        """Return how far the run may go: a change that is not ready holds it at midnight."""
        day = self.stage.ticks_per_day
        return -(-self.source.tick // day) * day if self._preparation else self._closing_tick

    def _run_to(self, tick: int, deadline: float = math.inf, most_ticks: float = math.inf) -> bool:
        """Advance towards a tick by at least one step, and return whether it was reached."""
        tick = min(tick, self._closing_tick)
        end = int(min(tick, self.source.tick + most_ticks, self._last_open_tick()))
        while self.source.tick < end:
            self.source.advance(min(self._step, end - self.source.tick))
            if time.monotonic() >= deadline:
                break
        return self.source.tick >= tick

    def _skip_night(self) -> None:
        stage, tick = self.stage, self.source.tick
        by_day = stage.first_outing_tick <= tick % stage.ticks_per_day <= stage.last_outing_tick
        if not by_day and self.source.is_empty():
            self._run_to(tick + (stage.first_outing_tick - tick) % stage.ticks_per_day)

    def _publish(self, seconds: float) -> None:
        moment, last = self.source.moment(self.follow), self.scene
        before = None
        if last and not self.paused and self._journey is None:
            before = {0: last.before, 1: last.moment}.get(moment.tick - last.moment.tick)
        self.scene = Scene(moment, before, self._owed_ticks if before else 1.0)

        heat, self._heat_age = self.heat, self._heat_age + seconds
        outdated = moment.tick != self._heat_shown[1] and self._heat_age >= _HEAT_EVERY_SECONDS
        if heat != self._heat_shown[0] or (heat and outdated):
            self._heat_shown, self._heat_age = (heat, moment.tick), 0.0
            if heat == "contacts":
                self.heat_levels = contact_levels(self.source.contact_heat())
            elif heat == "infections":
                self.heat_levels = infection_levels(moment.infections, self.stage.terrain.shape)
            else:
                self.heat_levels = None
