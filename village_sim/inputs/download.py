"""Fetching the Johns Hopkins archive into the cache."""

import http.client
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import ExitStack
from pathlib import Path

from village_sim import __version__
from village_sim.errors import InputError
from village_sim.files.text import MAX_FILE_BYTES
from village_sim.files.writing import atomic_path
from village_sim.inputs import archive
from village_sim.inputs.cases import read_cases
from village_sim.inputs.population import read_population
from village_sim.progress import Progress, silent

REMOTE_PATHS = {
    **{name: f"csse_covid_19_time_series/{name}" for name in archive.SERIES_FILES},
    archive.POPULATION_FILE: archive.POPULATION_FILE,
}
_FIRST_PAUSE_SECONDS = 1.0
_SLOWEST_BYTES_PER_SECOND = 1000
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


class DownloadError(OSError):
    """The network or the server failed."""


def is_downloaded() -> bool:
    """Return whether the cache holds the whole archive."""
    return all((archive.archive_folder() / name).is_file() for name in REMOTE_PATHS)


def download_archive(
    url: str, timeout_seconds: float = 30, retries: int = 3, progress: Progress = silent
) -> Path:
    """Fetch every file, and return their folder. None is put in place until all read correctly."""
    _check(url, timeout_seconds, retries)
    folder = archive.archive_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to the cache, {folder} ({error.strerror}). Set VILLAGE_SIM_CACHE to a "
            "folder that you can write to."
        ) from error
    with ExitStack() as files:
        for name, remote_path in REMOTE_PATHS.items():
            address = f"{url.rstrip('/')}/{remote_path}"
            temporary = files.enter_context(atomic_path(folder / name))
            temporary.write_bytes(_fetch_patiently(address, timeout_seconds, retries, progress))
            try:
                (read_population if name == archive.POPULATION_FILE else read_cases)(temporary)
            except InputError as error:
                raise DownloadError(
                    f"{address} is not the expected table. Check `url`, and whether the network "
                    "wants you to sign in"
                ) from error
    return folder


def _check(url: str, timeout_seconds: float, retries: int) -> None:
    try:
        parts = urllib.parse.urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not url.isascii() or len(url.split()) > 1:
        raise InputError(f"`url` {url} is not an address that starts with https:// or http://.")
    if not 0 < timeout_seconds <= 3600:
        raise InputError("`timeout` must be above 0 and at most 3,600 seconds.")
    if not 0 <= retries <= 10:
        raise InputError("`retries` must be from 0 to 10.")


def _fetch_patiently(
    address: str, timeout_seconds: float, retries: int, progress: Progress
) -> bytes:
    attempt = 0
    while True:
        try:
            return _fetch(address, timeout_seconds, progress)
        except DownloadError:
            raise
        except (OSError, http.client.HTTPException) as error:
            final = attempt == retries
            if isinstance(error, urllib.error.HTTPError):
                final = final or error.code not in _WORTH_RETRYING
                error.close()
            if final:
                raise DownloadError(
                    f"Could not download {address} ({getattr(error, 'reason', error)}). Check the "
                    "connection, or give the commands a case file of your own"
                ) from error
        time.sleep(_FIRST_PAUSE_SECONDS * 2 ** min(attempt, 4))
        attempt += 1


def _fetch(address: str, timeout_seconds: float, progress: Progress) -> bytes:
    request = urllib.request.Request(address, headers={"User-Agent": f"village-sim/{__version__}"})
    content = bytearray()
    with urllib.request.urlopen(request, timeout=timeout_seconds) as response:
        size, started = response.length, time.monotonic()
        while block := response.read1(1 << 16):
            content += block
            if max(len(content), size or 0) > MAX_FILE_BYTES:
                raise DownloadError(f"{address} is far larger than the archive. Check `url`")
            # The socket's time-out never fires on a server that sends a byte now and then.
            allowed_seconds = timeout_seconds + len(content) / _SLOWEST_BYTES_PER_SECOND
            if time.monotonic() - started > allowed_seconds:
                raise TimeoutError("timed out")
            progress(f"Downloading {address.rpartition('/')[2]}", len(content), size)
    if size is not None and len(content) < size:
        raise ConnectionError("the connection broke off")
    return bytes(content)
