"""`village-sim presets`."""

from village_sim.cli.terminal import say, show_table


def command() -> None:
    """List the bundled scenarios and arrivals tables."""
    from village_sim.scenario.links import arrivals_tables
    from village_sim.scenario.loading import load_scenario, preset_paths

    show_table(
        {"Preset": name, "What it is": load_scenario(path).description}
        for name, path in preset_paths().items()
    )
    say("Run one with `village-sim run NAME`, or copy it with `village-sim init --preset NAME`.")
    say(f"For arrivals.table: {', '.join(arrivals_tables())}.")
