"""A real window on an X server of the test's own, worked by real key presses and clicks."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image, ImageGrab

from tests.watch.desk import ARGUMENTS
from village_render.live import theme
from village_sim.scenario import load_scenario

PATIENCE_SECONDS = 600  # the program may have to compile first

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)


@pytest.fixture
def display():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"]
    with subprocess.Popen([*command, "-noreset"], stdout=subprocess.PIPE, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


class Screen:
    def __init__(self, display, folder):
        self.display = display
        self.environment = os.environ | {"DISPLAY": display, "SDL_VIDEODRIVER": "x11"}
        program = [sys.executable, "-c", "from village_sim.cli.main import main; main()"]
        self.program = subprocess.Popen(
            [*program, "watch", "small", *ARGUMENTS, "--out", folder], env=self.environment
        )

    def do(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.check_output(command, env=self.environment, text=True)

    def count(self, colour, box):
        pixels = np.array(ImageGrab.grab(box, xdisplay=self.display))
        return np.all(pixels == colour, axis=2).sum()

    def wait_until(self, seen):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not seen():
            assert self.program.poll() is None, "the program ended"
            assert time.monotonic() < deadline
            time.sleep(0.1)


@pytest.fixture
def screen(display, tmp_path):
    screen = Screen(display, tmp_path / "out")
    yield screen
    screen.program.kill()
    screen.program.wait()


def test_a_session_in_a_real_window(screen, tmp_path):
    on_map, panel, pause = (0, 0, 960, 732), (960, 0, 1280, 800), (14, 765, 70, 792)
    lit, out = theme.mix(theme.RAISED, theme.ACCENT, 0.35), tmp_path / "out"
    screen.wait_until(lambda: screen.count(theme.HEALTH_COLOURS[0], on_map) > 500)

    screen.do("mousemove", 40, 778, "click", 1, "mousemove", 600, 20)
    screen.wait_until(lambda: screen.count(lit, pause) > 500)
    screen.do("key", "h")
    screen.wait_until(lambda: screen.count(theme.PANEL, on_map) > 200_000)
    screen.do("key", "Escape", "3")
    screen.wait_until(lambda: screen.count(theme.PENDING, panel) > 20)

    screen.do("windowsize", screen.do("getmouselocation").split("window:")[1].strip(), 800, 600)
    screen.wait_until(lambda: screen.count(theme.PANEL, (560, 0, 800, 600)) > 50_000)
    screen.do("key", "s")
    screen.wait_until((out / "picture-1.png").exists)
    with Image.open(out / "picture-1.png") as picture:
        assert picture.size == (800, 600)

    screen.do("key", *["plus"] * 5, "space")
    filled = theme.mix(theme.PANEL, theme.INFECTIOUS, 0.6)
    screen.wait_until(lambda: screen.count(filled, (740, 400, 800, 600)) > 50)
    screen.do("key", "q")
    assert screen.program.wait(PATIENCE_SECONDS) == 0
    (change,) = load_scenario(out / "scenario.toml").changes
    assert change.test_cycle_days == 14
