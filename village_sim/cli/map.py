"""`village-sim map`."""

from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import (
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
    save_scenario,
)
from village_sim.cli.terminal import say, typed


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Check a scenario's map, and write it as a picture and as text to edit."""
    chosen = chosen_scenario(scenario, settings, include, seed)

    from village_render.pages.site import site_report
    from village_render.plots.site import SitePlan
    from village_sim.scenario import load_scenario
    from village_sim.scenario.saving import MAP_FILE, SCENARIO_FILE
    from village_sim.village.places import MAPPED
    from village_sim.village.plain import plain_site
    from village_sim.village.site import site_of

    with ResultFolder("map", out, force) as results:
        village_map = site_of(chosen).map
        save_scenario(results, load_scenario(chosen, {"village.map_text": village_map.text}))
        summary = {
            "population": chosen.population,
            "width": village_map.width,
            "height": village_map.height,
            "generated": chosen.village.map_text is None,
            "cells": {kind.key: len(village_map.cells_of(kind.place)) for kind in MAPPED},
        }
        plan = SitePlan(**plain_site(site_of(chosen)))
        results.finish(site_report(plan, chosen.population), summary, chosen.seed)
    folder = results.folder
    say(f"Edit {folder / MAP_FILE}, then: village-sim run {typed(folder / SCENARIO_FILE)}")
