"""A map in the plain form that the plots take."""

from village_render.plots.site import SitePlan
from village_sim.village.labels import map_labels
from village_sim.village.map import VillageMap


def site_plan(village_map: VillageMap) -> SitePlan:
    """Return the cells, and the outline of each facility by name."""
    facilities = map_labels(village_map).facilities
    return SitePlan(village_map.symbols, {place.name: place.area for place in facilities})
