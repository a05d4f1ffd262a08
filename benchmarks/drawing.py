"""Frames a second of the live view at 1280×800, against the target of 60.

python benchmarks/drawing.py [--population 21000] [--frames 300] [--window]

On a real day most people are indoors. The first cases put everyone outdoors, walking, and time the
whole frame: map, people, panel and toolbar. The last two run the real simulation in the same
thread. --window also opens a real window (xvfb-run will do) and times it at three speeds.
"""

import argparse
import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pygame
from timing import at_least

from village_render.live import window
from village_render.live.player import DEFAULT_SPEED, Player, Scene
from village_render.live.source import BEHAVIOURS, Moment, Terrain
from village_render.live.viewer import DEFAULT_SIZE, Viewer
from village_sim.scenario import load_scenario
from village_sim.watch.source import WalkSource

TARGET_FRAMES_A_SECOND = 60
FRAME_SECONDS = 1 / TARGET_FRAMES_A_SECOND
HEALTH_SHARES = (0.7, 0.05, 0.05, 0.2)  # about the peak of the default outbreak


def everyone_outdoors(player: Player, rng: np.random.Generator) -> Moment:
    """Return the present moment with all people on the move, each on a cell of their own."""
    count, terrain = player.stage.population, player.stage.terrain
    y, x = rng.permutation(np.argwhere(terrain != Terrain.WALL))[:count].T.astype(np.int16)
    vx, vy = rng.choice(np.array([(1, 0), (0, 1), (-1, 0), (0, -1)], np.int8), count).T
    everyone = np.ones(count, bool)
    behaviour = rng.integers(len(BEHAVIOURS), size=count, dtype=np.int8)
    health = rng.choice(np.arange(4, dtype=np.uint8), count, p=HEALTH_SHARES)
    moment = player.source.moment(None)
    moving = {"x": x, "y": y, "vx": vx, "vy": vy, "behaviour": behaviour, "health": health}
    return replace(moment, people=replace(moment.people, on_grid=everyone, **moving))


def report(name: str, seconds: np.ndarray) -> None:
    """Print the mean rate as a multiple of the target, and the slow frames."""
    rate, slow_ms = 1 / seconds.mean(), 1000 * np.quantile(seconds, 0.99)
    print(f"{name}: {rate:.0f} frames/s, 99% of frames within {slow_ms:.1f} ms")
    at_least("over the target", rate / TARGET_FRAMES_A_SECOND, 1)


def time_frames(viewer: Viewer, frames: int, prepare: Callable[[int], object]) -> np.ndarray:
    """Return the seconds that each frame takes, `prepare` included."""
    surface, ends = pygame.Surface(DEFAULT_SIZE, depth=32), []
    for frame in range(frames + 1):
        prepare(frame)
        viewer.draw(surface, FRAME_SECONDS)
        ends.append(time.perf_counter())
    return np.diff(ends)


def drawing(player: Player, frames: int) -> None:
    """Time frames with everyone outdoors, and then with the real village."""
    rng = np.random.default_rng(1)
    scenes = [Scene(everyone_outdoors(player, rng), None, 1.0) for _ in range(8)]
    for name, zoom, pan_pixels, colouring in (
        ("overview", 1, 0, "health"),
        ("coloured by behaviour", 1, 0, "behaviour"),
        ("panning", 1.5, 5, "health"),
        ("close up, panning", 6, 5, "health"),
    ):
        viewer = Viewer(player)
        viewer.colouring = colouring
        viewer.camera.zoom(zoom)

        def prepare(frame: int, viewer: Viewer = viewer, pixels: int = pan_pixels) -> None:
            player.scene = scenes[frame % len(scenes)]
            viewer.camera.pan(pixels * math.cos(frame / 20), pixels * math.sin(frame / 20))

        report(f"Everyone outdoors, {name}", time_frames(viewer, frames, prepare))
    for player.heat in (None, "contacts"):
        name = "Simulating and drawing" + (", with heat map" if player.heat else "")
        report(name, time_frames(Viewer(player), frames, lambda _: player.work(FRAME_SECONDS)))


class TimedViewer(Viewer):
    """Notes when each frame is drawn. The window reads its input just as often."""

    def __init__(self, player: Player) -> None:
        super().__init__(player)
        self.times: list[float] = []

    def draw(self, *arguments: object) -> None:
        """Draw, and note the time."""
        super().draw(*arguments)
        if self.player.task is None:
            self.times.append(time.perf_counter())


def in_a_window(source: WalkSource, frames: int) -> None:
    """Time a real window, which limits itself to about the target, while the simulation runs."""
    for name, speed in (("real time", 1), ("usual speed", DEFAULT_SPEED), ("flat out", math.inf)):
        viewer = TimedViewer(Player(source, speed))
        worker = window.Worker(viewer.player)
        window.show_window(viewer, worker, frames, lambda _: "")
        worker.stop()
        report(f"In a window, {name}", np.diff(viewer.times))


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--population", type=int, default=21_000)
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--window", action="store_true")
    options = parser.parse_args()
    source = WalkSource(load_scenario("outbreak", {"population": options.population}), "benchmark")
    player = Player(source)
    player.work(0)
    print(f"{options.population:,} people; the target is {TARGET_FRAMES_A_SECOND} frames/s")
    drawing(player, options.frames)
    if options.window:
        in_a_window(source, options.frames)


if __name__ == "__main__":
    main()
