"""For Mesa's SolaraViz, with the `viz` extra: `solara run village_sim.watch.solara_page`."""

from typing import Any

from mesa.visualization import Slider, SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle, PropertyLayerStyle

from village_render import palette
from village_sim.model.village_model import VillageModel

_CURVES = {name: palette.HEALTH[name] for name in ("exposed", "infectious")}


def portray(resident: Any) -> Any:
    """Colour a resident by their health."""
    return AgentPortrayalStyle(color=palette.HEALTH[resident.health.name.lower()], size=12)


def portray_layer(layer: Any) -> Any:
    """Shade the obstacles."""
    if layer.name != "obstacle":
        return None
    return PropertyLayerStyle(color=palette.GREY, vmin=0, vmax=1, colorbar=False)


def _top_row_first(axes: Any) -> None:
    axes.set_aspect("equal")
    axes.set_ylim(sorted(axes.get_ylim(), reverse=True))


def village_page(scenario: str = "small", **parameters: Any) -> Any:
    """Return a page with the map, the curve and sliders. `parameters` add to or replace those."""
    model_params = {
        "scenario": scenario,
        "seed": 1,
        "step_minutes": 240,
        "response.contacts": Slider("Contacts a day", 8, 0, 12),
        "response.test_cycle_days": Slider("Test cycle (days)", 5, 1, 14),
        "masks.coverage": Slider("Masks worn", 0.0, 0.0, 1.0, 0.1),
    } | parameters
    model = VillageModel(
        **{name: getattr(value, "value", value) for name, value in model_params.items()}
    )
    space = make_space_component(
        portray, portray_layer, post_process=_top_row_first, draw_grid=False
    )
    return SolaraViz(
        model,
        components=[space, make_plot_component(_CURVES)],
        model_params=model_params,
        name="village-sim",
    )


def __getattr__(name: str) -> Any:
    """Build the page that `solara run` asks for only then."""
    if name != "page":
        raise AttributeError(name)
    return village_page()
