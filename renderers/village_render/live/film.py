"""Frames without a window, and the files made of them."""

from collections.abc import Iterator
from pathlib import Path

import pygame
from PIL import Image

from village_render.live.viewer import Viewer

FRAMES_A_SECOND = 25  # a GIF counts time in hundredths of a second


def film(viewer: Viewer, frames: int) -> Iterator[pygame.Surface]:
    """Yield so many frames, or fewer if the village closes. They all share one surface."""
    surface = pygame.Surface(viewer.size, depth=32)
    for _ in range(frames):
        viewer.player.work(1 / FRAMES_A_SECOND)
        viewer.draw(surface, 1 / FRAMES_A_SECOND)
        yield surface
        if viewer.player.finished:
            return


def write_png(path: Path, frame: pygame.Surface) -> None:
    """Write one frame."""
    _image(frame).save(path, "PNG", optimize=True)


def write_gif(path: Path, frames: Iterator[pygame.Surface]) -> None:
    """Write a looping GIF. Pillow holds every frame in memory, at one byte a pixel."""
    images = (_image(frame).quantize(method=Image.Quantize.FASTOCTREE) for frame in frames)
    next(images).save(
        path, "GIF", save_all=True, append_images=images, duration=1000 // FRAMES_A_SECOND, loop=0
    )


def write_mp4(path: Path, frames: Iterator[pygame.Surface], size: tuple[int, int]) -> None:
    """Write H.264, as browsers and slide programs play it. Needs imageio-ffmpeg."""
    import imageio_ffmpeg

    even = pygame.Rect(0, 0, size[0] // 2 * 2, size[1] // 2 * 2)  # the codec takes no odd sides
    writer = imageio_ffmpeg.write_frames(
        str(path.resolve()),  # ffmpeg reads a leading "-" or "name:" as more than a file name
        even.size,
        fps=FRAMES_A_SECOND,
        quality=None,
        macro_block_size=2,
        ffmpeg_log_level="error",
        output_params=["-crf", "18", "-preset", "veryfast", "-movflags", "+faststart"],
    )
    writer.send(None)
    try:
        for frame in frames:
            writer.send(pygame.image.tobytes(frame.subsurface(even), "RGB"))
    finally:
        writer.close()
    try:  # the writer does not report an ffmpeg that fails at the end, as on a full disk
        imageio_ffmpeg.count_frames_and_secs(str(path.resolve()))
    except RuntimeError as error:
        raise OSError("ffmpeg could not finish the video. Is the disk full?") from error


def _image(frame: pygame.Surface) -> Image.Image:
    return Image.frombytes("RGB", frame.get_size(), pygame.image.tobytes(frame, "RGB"))
