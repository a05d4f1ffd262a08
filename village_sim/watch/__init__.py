"""The walk engine as a source for the live view, and the page for Mesa's SolaraViz."""
