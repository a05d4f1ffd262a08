"""The bytes of a plan: unpacked, within a limit, and with the other parts of a shapefile."""

import bz2
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath, PurePosixPath

from village_sim.errors import InputError
from village_sim.files.text import read_bytes

MAX_PLAN_BYTES = 100_000_000
_TOO_LARGE = f"over the limit of {MAX_PLAN_BYTES // 10**6} MB. Export the site alone."
_MOST_MEMBERS = 5000
SHAPEFILE, _SIDECARS = b"\0\0\x27\x0a", (".shx", ".dbf", ".prj", ".cpg")
_PLANS = (".shp", ".kml", ".gpkg", ".osm", ".pbf", ".geojson")


def content_of(path: Path) -> bytes:
    """Return a file's bytes, unpacked if they are gzip or bzip2."""
    if path.is_file() and path.stat().st_size > MAX_PLAN_BYTES:
        raise InputError(f"{path} is {_TOO_LARGE}")
    content = read_bytes(path)
    if content.startswith((b"\x1f\x8b", b"BZh")):
        unpack = bz2.open if content.startswith(b"BZh") else gzip.open
        try:
            content = unpack(io.BytesIO(content)).read(MAX_PLAN_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path} is a damaged archive ({error}). Fetch it again.") from error
    if len(content) > MAX_PLAN_BYTES:
        raise InputError(f"{path} unpacks to {_TOO_LARGE}")
    return content


def unpacked(path: Path, content: bytes) -> Iterator[tuple[str, bytes, dict[str, bytes]]]:
    """Yield the name, content and sidecars (by suffix) of a file, or of each plan in a zip."""
    if path.suffix.lower() in _SIDECARS:
        raise InputError(
            f"{path} is part of a shapefile. Name the .shp file, or a zip of them all."
        )
    if not content.startswith(b"PK\3\4"):
        beside = path.parent.iterdir() if content.startswith(SHAPEFILE) else ()
        own = [f for f in beside if _share_a_name(f, path) and f.suffix.lower() in _SIDECARS]
        own.sort(key=lambda file: file.stem == path.stem)  # the exact name wins
        yield str(path), content, {file.suffix.lower(): read_bytes(file) for file in own}
        return
    files = _members(path, content)
    plans = [name for name in files if name.suffix.lower() in _PLANS]
    if not (plans := plans or [name for name in files if name.suffix.lower() == ".json"]):
        raise InputError(f"{path} is a zip archive with no plan in it ({', '.join(_PLANS)}).")
    for plan in plans:
        own_names = [name for name in files if _share_a_name(name, plan)]
        own_names.sort(key=lambda name: name.stem == plan.stem)
        yield f"{path}/{plan}", files[plan], {n.suffix.lower(): files[n] for n in own_names}


def _share_a_name(one: PurePath, other: PurePath) -> bool:
    """Return whether files differ only in suffix, or in the capitals that Windows ignores."""
    return one.parent == other.parent and one.stem.casefold() == other.stem.casefold()


def _members(path: Path, content: bytes) -> dict[PurePosixPath, bytes]:
    if content.count(b"PK\1\2") > _MOST_MEMBERS:
        raise InputError(f"{path} holds over {_MOST_MEMBERS:,} files. Export the site alone.")
    files = {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_PLAN_BYTES:
            raise InputError(f"{path} unpacks to {_TOO_LARGE}")
        for member in archive.infolist():
            name = PurePosixPath(member.filename)
            if name.suffix.lower() in (*_PLANS, *_SIDECARS, ".json") and name.name[0] != ".":
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise RuntimeError("an unusual compression")  # whose output has no bound
                files[name] = archive.open(member).read(member.file_size)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Unpack it yourself.") from error
    if sum(name.suffix.lower() in _PLANS for name in files) > 50:
        raise InputError(f"{path} holds over 50 plans. Unpack it, and name those of the site.")
    return files


def check_pbf_size(content: bytes, name: str) -> None:
    """Refuse a .pbf file whose blocks unpack to more than the limit."""
    at = total = 0
    while at < len(content):
        start = at + 4 + int.from_bytes(content[at : at + 4])
        length = _protobuf_number(content, at + 4, start, 3)
        total += max(_protobuf_number(content, start, start + length, 2), length, 1000)
        at = start + length
        if total > MAX_PLAN_BYTES:
            raise InputError(f"{name} unpacks to {_TOO_LARGE}")


def _protobuf_number(content: bytes, at: int, end: int, field: int) -> int:
    def varint() -> int:
        nonlocal at
        value = 0
        for shift, byte in enumerate(content[at : at + 10]):
            value, at = value | (byte & 127) << 7 * shift, at + 1
            if byte < 128:
                break
        return value

    for _ in range(8):
        if at < end:
            key, value = varint(), varint()
            if key == field << 3:
                return value
            at += value if key & 7 == 2 else 0
    return 0
