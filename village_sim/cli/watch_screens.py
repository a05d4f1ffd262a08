"""Where `village-sim watch` shows its frames: in a window, or in files."""

import tempfile
from collections import deque
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from village_render.live import film, window
from village_render.live.viewer import Viewer
from village_sim.cli.terminal import progress_bar, say, warn
from village_sim.errors import InputError, require_extra
from village_sim.files.writing import atomic_path

if TYPE_CHECKING:
    import pygame

_MOST_GIF_PIXELS = 2_000_000_000
_PROMPT_STOP_SECONDS = 2


def check_display(ends_by_itself: bool) -> None:
    """Refuse to open a window that nobody could see, and so nobody could close."""
    if not window.has_display(allow_unseen=ends_by_itself):
        raise InputError(
            "There is no display to open a window on. Save a video with --record village.gif "
            "(or .mp4), or a picture with --screenshot village.png."
        )


def check_files(screenshot: Path | None, record: Path | None, pixels: int, force: bool) -> None:
    """Refuse what could not be saved. `pixels` are those of all frames together."""
    for option, path, kinds in (
        ("--screenshot", screenshot, (".png",)),
        ("--record", record, (".mp4", ".gif")),
    ):
        if path is None:
            continue
        if path.suffix.lower() not in kinds or path.is_dir():
            raise InputError(f"{option} {path}: name a file that ends in {' or '.join(kinds)}.")
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or add --force to replace it.")
        try:
            nearest = next(folder for folder in path.absolute().parents if folder.exists())
            tempfile.TemporaryFile(dir=nearest).close()
        except OSError as error:
            raise InputError(f"{option}: cannot write {path} ({error.strerror}).") from error
    if record and record.suffix.lower() == ".mp4":
        require_extra("imageio_ffmpeg", "video")
    elif record and pixels > _MOST_GIF_PIXELS:
        raise InputError(
            f"A GIF is built in memory, and this one could need {pixels / 1e9:.1f} GB. Lower "
            "--frames or --size, or record an .mp4."
        )


def save_film(viewer: Viewer, frames: int, screenshot: Path | None, record: Path | None) -> None:
    """Draw the frames with no window. The screenshot is the last of them."""
    last: deque[pygame.Surface] = deque(maxlen=1)
    with progress_bar() as progress:
        viewer.player.on_progress = progress

        def counted() -> Iterator["pygame.Surface"]:
            for done, frame in enumerate(film.film(viewer, frames)):
                progress("Drawing frames", done, frames)
                last.append(frame)
                yield frame

        if record:
            record.parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(record) as temporary:
                if record.suffix.lower() == ".mp4":
                    film.write_mp4(temporary, counted(), viewer.size)
                else:
                    film.write_gif(temporary, counted())
        else:
            deque(counted(), maxlen=0)
    if record:
        say(f"Video: {record}")
    if screenshot:
        _save_picture(screenshot, last[0])
        say(f"Picture: {screenshot}")


def open_window(viewer: Viewer, frames: int | None, folder: Path) -> None:
    """Show the window until it is closed. Pictures taken in it go to `folder`."""

    def save_picture(frame: "pygame.Surface") -> str:
        names = (folder / f"picture-{number}.png" for number in count(1))
        path = next(path for path in names if not path.exists())
        try:
            _save_picture(path, frame)
        except OSError as error:
            return f"Cannot save {path} ({error.strerror})."
        say(f"Picture: {path}")
        return f"Saved {path}"

    worker = window.Worker(viewer.player)
    try:
        window.show_window(viewer, worker, frames, save_picture)
    except KeyboardInterrupt:
        if viewer.player.scene is None:
            raise
    finally:
        stopped = worker.stop(_PROMPT_STOP_SECONDS)
    if not stopped:
        warn("Finishing the step under way, so that the next start is quicker. Ctrl-C stops it.")
        worker.stop()


def _save_picture(path: Path, frame: "pygame.Surface") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as temporary:
        film.write_png(temporary, frame)
