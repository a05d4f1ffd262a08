"""Where bundled data and the cache live."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled_folder() -> Path:
    """Return the folder of presets, maps and tables: in the wheel, or else in the checkout."""
    packaged = _PACKAGE / "bundled"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "scenarios"


def cache_folder() -> Path:
    """Return the cache folder, which may not exist yet. VILLAGE_SIM_CACHE overrides it."""
    chosen = os.environ.get("VILLAGE_SIM_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("village-sim")
