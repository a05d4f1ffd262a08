"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from village_sim.files.places import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_HERE = Path(__file__).resolve().parent

# Numba compiles a function again for each width of integer, and each literal, that it is given.
# Passing arguments through `whole` avoids that. `index` also spares the test for a negative index.
whole = cast(Callable[[Any], int], np.int64)
index = cast(Callable[[Any], int], np.uint64)


@cache
def source_digest(*modules: str) -> str:
    """Return a digest of modules named like "kernels/walk", or of all the kernels."""
    paths = [_HERE.parent / f"{name}.py" for name in modules] or sorted(_HERE.glob("*.py"))
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256(source.encode()).hexdigest()[:16]


@cache
def _code_folder() -> Path | None:
    """Return a writable folder for this exact source.

    Numba's own cache notices an edit only in the file of the function it compiled, and raises an
    error where it cannot write.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    beside_source = _HERE / "__pycache__"
    for parent in (Path(chosen) if chosen else beside_source, cache_folder() / "compiled"):
        folder = parent / f"kernels-{source_digest()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        for outdated in beside_source.glob("kernels-*"):
            if outdated.name != folder.name:
                shutil.rmtree(outdated, ignore_errors=True)
        return folder
    return None


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder, usual = _code_folder(), numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or usual)  # type: ignore[attr-defined]
    try:
        # fastmath stays off: it would let results differ between processors.
        compiled = numba.njit(cache=folder is not None, nogil=True, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    return cast(_Function, compiled)


def _part(function: _Function, inline: bool) -> _Function:
    # Without reference counting (_nrt), passing a tuple of arrays is free; with it, each array
    # costs two atomic operations a call. In exchange, parts cannot allocate.
    options: dict[str, Any] = {"_nrt": False, "forceinline": inline, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def inlined(function: _Function) -> _Function:
    """Compile a small or hot part of a kernel into its callers."""
    return _part(function, inline=True)


def called(function: _Function) -> _Function:
    """Compile a large or rare part of a kernel once, to keep loops small and compilation short."""
    return _part(function, inline=False)
