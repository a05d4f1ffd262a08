"""The live view: a window on any simulation that follows `source.Source`."""
