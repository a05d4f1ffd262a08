"""`village-sim presets`."""

from village_sim.cli.terminal import say, show_table


def command() -> None:
    """List the bundled scenarios and arrivals tables."""
    import pandas as pd

    from village_sim.scenario.links import arrivals_tables
    from village_sim.scenario.loading import load_scenario, preset_paths

    rows = [(name, load_scenario(path).description) for name, path in preset_paths().items()]
    show_table(pd.DataFrame(rows, columns=["Preset", "What it is"]))
    say("Run one with `village-sim run NAME`, or copy it with `village-sim init --preset NAME`.")
    say(f"For arrivals.table: {', '.join(arrivals_tables())}.")
