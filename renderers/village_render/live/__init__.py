"""The live view: a window on any simulation that follows `source.Source`."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
