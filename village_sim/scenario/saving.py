"""Saving a scenario so that it gives the same results wherever it is run again."""

from typing import Any

import tomli_w

from village_sim.scenario.schema import FORMAT_VERSION, Scenario

SCENARIO_FILE = "scenario.toml"
MAP_FILE = "map.txt"


def scenario_files(scenario: Scenario, stem: str | None = None) -> dict[str, str]:
    """Return the text of scenario.toml, with every value spelled out, and of its own map."""
    values = scenario.model_dump(exclude_none=True)
    values["format_version"], files = FORMAT_VERSION, {}
    if (map_text := values["village"].pop("map_text", None)) is not None:
        values["village"]["map"] = name = f"{stem}-{MAP_FILE}" if stem else MAP_FILE
        files[name] = map_text.rstrip() + "\n"
    # The values are saved and the links are not: a later release may bundle newer tables.
    origins = {
        "disease.beta follows from the fit for": values["disease"].pop("beta_from", None),
        "disease.beta follows from a growth rate of": values["disease"].pop("growth_rate", None),
        "arrivals.delegations come from": values["arrivals"].pop("table", None),
    }
    header = "".join(f"# {what} {origin!r}\n" for what, origin in origins.items() if origin)
    return {f"{stem}.toml" if stem else SCENARIO_FILE: header + tomli_w.dumps(values), **files}


def scenario_parameters(scenario: Scenario) -> dict[str, Any]:
    """Return the nested values for a report, leaving out the bulky ones."""
    return scenario.model_dump(
        mode="json",
        exclude_none=True,
        exclude={"format_version": True, "village": {"map_text"}, "arrivals": {"delegations"}},
    )
