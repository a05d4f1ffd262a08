"""What `network` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class NetworkResult(Result):
    """What stops spread on a network.

    Attributes:
        cascade: `r`, and the `probability` and `size` of a large outbreak, by `contact_share` and
            `cap`. The simulations' columns start with `simulated_` and `own_links_`.
        distancing: The formula's values for each share of contacts that people keep.
        caps: The formula's values for each cap on gatherings.
        degrees: The share of people with each number of links.
        thresholds: For a village, the contacts at which R₀ = 1 by the network, agents and ODE.
    """

    command = "network"
    optional_tables = ("thresholds",)

    def word_answer(self) -> str:
        """Give the critical share of contacts, or a village's critical contacts."""
        from village_render.pages.network import network_answer

        return network_answer(self.facts, self.tables)

    def page(self) -> "Page":
        """Return the thresholds, the simulation and the degrees."""
        from village_render.pages.network import network_page

        return network_page(self.facts["settings"]["network"], self.facts, self.tables)
