"""Lets `python -m village_sim` stand for `village-sim`."""

from village_sim.cli.main import main

if __name__ == "__main__":
    main()
