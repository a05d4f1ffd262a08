"""The real window. The simulation runs on another thread, so input is answered at any speed."""

import os
import sys
import time
from collections.abc import Callable
from threading import Event, Thread

import pygame

from village_render.live.interaction import Interaction
from village_render.live.player import Player
from village_render.live.viewer import SMALLEST_SIZE, Viewer

FRAMES_A_SECOND = 60
_LOADING_FRAMES_A_SECOND = 15  # each frame takes the GIL from the compiler
_WORK_SECONDS = 0.03
_LONGEST_FRAME_SECONDS = 0.25
_UNSEEN_DRIVERS = ("dummy", "offscreen", "evdev")
_WELCOME = "Click a person to follow them. Press H for help."


def has_display(allow_unseen: bool = False) -> bool:
    """Return whether a window can be shown.

    SDL falls back on drivers that show nothing. With `allow_unseen`, one of those will do if the
    user chose it in SDL_VIDEODRIVER.
    """
    try:
        pygame.display.init()
    except pygame.error:
        return False
    driver = pygame.display.get_driver()
    pygame.display.quit()
    chosen = allow_unseen and os.environ.get("SDL_VIDEODRIVER") == driver
    return chosen or driver not in _UNSEEN_DRIVERS


class Worker:
    """Calls a player's `work` once a frame, or without a break when it is in a hurry."""

    def __init__(self, player: Player) -> None:
        self.player = player
        self.error: BaseException | None = None
        self._wake = Event()
        self._thread = Thread(target=self._run, name="simulation", daemon=True)

    def wake(self) -> None:
        """Ask for the next scene, and raise here whatever went wrong there."""
        if self._thread.ident is None:
            self._thread.start()
        if self.error:
            raise self.error
        self._wake.set()

    def stop(self, seconds: float | None = None) -> bool:
        """End the work, and return whether it ended in time. Compiling cannot be broken off."""
        self.player.stopped = True
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self) -> None:
        last = time.monotonic()
        try:
            while not self.player.stopped:
                self._wake.clear()
                seconds, last = time.monotonic() - last, time.monotonic()
                hurried = self.player.work(min(seconds, _LONGEST_FRAME_SECONDS), _WORK_SECONDS)
                if not (hurried or self.player.stopped):
                    self._wake.wait()
        except BaseException as error:
            self.error = error
        finally:
            self.player.wind_up()


def show_window(
    viewer: Viewer,
    worker: Worker,
    frames: int | None,
    save_picture: Callable[[pygame.Surface], str],
) -> None:
    """Show the window until it is closed, or for so many frames once the village has opened.

    `save_picture` stores a frame, and returns what to tell the user.
    """
    pygame.display.init()
    usual_interval = sys.getswitchinterval()
    # Compiling holds the GIL, and drawing gives it up many times a frame.
    sys.setswitchinterval(0.0005)
    window = None
    try:
        desktop = pygame.display.get_desktop_sizes()[0]
        size = [min(wanted, most) for wanted, most in zip(viewer.size, desktop, strict=True)]
        window = pygame.Window(f"village-sim: {viewer.stage.title}", size, resizable=True)
        window.minimum_size = SMALLEST_SIZE
        _loop(window, viewer, worker, frames, save_picture)
    finally:
        sys.setswitchinterval(usual_interval)
        if window:
            window.destroy()
        pygame.display.quit()


def _loop(
    window: pygame.Window,
    viewer: Viewer,
    worker: Worker,
    frames: int | None,
    save_picture: Callable[[pygame.Surface], str],
) -> None:
    player, clock, shown = viewer.player, pygame.Clock(), 0
    interaction = Interaction(
        viewer, lambda: player.notices.append(save_picture(window.get_surface()))
    )
    player.notices.append(_WELCOME)
    while not interaction.quitting and (frames is None or shown < frames):
        rate = FRAMES_A_SECOND if player.scene else _LOADING_FRAMES_A_SECOND
        seconds = min(clock.tick(rate) / 1000, _LONGEST_FRAME_SECONDS)
        for event in pygame.event.get():
            if event.type == pygame.WINDOWCLOSE:
                return
            interaction.handle(event)
        interaction.hold(seconds)
        shown += player.task is None
        viewer.draw(window.get_surface(), seconds)
        worker.wake()
        window.flip()
