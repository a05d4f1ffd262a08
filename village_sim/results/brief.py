"""What the director's page says of a result of `plans`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from village_render.formats import format_hedged
from village_render.pages.brief import Brief, brief_page
from village_render.plots.site import SitePlan
from village_sim import __version__
from village_sim.errors import InputError
from village_sim.evaluating.ranking import input_label
from village_sim.notes import Note, code_of, listed
from village_sim.scenario import Scenario
from village_sim.scenario.fields import about
from village_sim.scenario.parameters import percent
from village_sim.village.plain import plain_site
from village_sim.village.site import site_of

if TYPE_CHECKING:
    from village_sim.results.plans import PlansResult

# The notes that bear on the decision itself. The report has the rest.
_FOR_THE_DIRECTOR = (
    *("no_infection", "blind_spot", "replay_is_wrong", "few_replicates", "false_positives"),
    *("unvalidated_routes", "site_r0_far", "choice_turns"),
)


def brief_of(result: "PlansResult") -> str:
    """Return the page as HTML."""
    if (scenario := result.described) is None:
        raise InputError("This result was saved without a brief. Run `plans` again.")
    warnings = result.free_warning()
    warnings += (note for note in result.notes if code_of(note) in _FOR_THE_DIRECTOR)
    if scenario.village.warnings:
        warnings.append(f"The imported map is doubtful: {scenario.village.warnings}.")
    for note in result.notes:
        if isinstance(note, Note) and note.code == "unpriced":
            warnings.append(f"The cost leaves out what has no price: {note.subject}.")
    disease = scenario.pathogen.capitalize() if scenario.pathogen else "Outbreak"
    brief = Brief(
        title=f"{disease} plan for {scenario.population:,} people over {scenario.days:,} days",
        assumptions=_assumptions(scenario, result.facts),
        facts=result.facts,
        tables=result.tables,
        site=SitePlan(**plain_site(site_of(scenario))),
        turning=_turning(result),
        warnings=warnings,
        made_by=f"village-sim {__version__}",
    )
    return brief_page(brief)


def _assumptions(scenario: Scenario, facts: Mapping[str, Any]) -> list[str]:
    site = "your map" if scenario.village.map_text else "a generated village, not your own site"
    disease, sources = scenario.disease, []
    if share := scenario.arrivals.prevalence:
        sources.append(f"{percent(share)} of people arrive infected")
    elif any(team.prevalence for team in scenario.arrivals.delegations):
        sources.append("people arrive infected at their own country's rate")
    if scenario.staff.prevalence or any(group.prevalence for group in scenario.groups):
        sources.append("local staff can catch it outside")
    if disease.initial_cases:
        sources.append(f"{disease.initial_cases:,} are infected at opening")
    said = [f"The site is {site}, with {scenario.teams.room_size} to a bedroom."]
    said.append(f"{('; '.join(sources) or 'Nobody brings the infection in').capitalize()}.")
    if r0 := facts.get("site_r0") or disease.r0:
        said.append(f"With no measures or immunity, one case would infect about {r0:.2g} here.")
    immunity = scenario.immunity
    shares = {
        "are vaccinated": immunity.vaccinated_share,
        "have had it before": immunity.infected_before_share,
        "are fully immune": immunity.prior_share,
    }
    protected = listed(f"{percent(share)} {words}" for words, share in shares.items() if share)
    if not any(group.vaccinated for group in scenario.groups):
        said.append(f"{protected or 'Nobody has any immunity'}.")
    if facts["uncertain"]:
        said.append("The chances allow for luck and for doubt about the disease.")
    return said


def _turning(result: "PlansResult") -> list[str]:
    """Return the doubtful inputs that move the described plan's risk most, in sentences."""
    said = []
    table = result.turning
    for row in [] if table is None else table[table["matters"]].head(2).to_dict("records"):
        is_high = row["chance_when_high"] > row["chance_when_low"]
        side, edge = ("above", row["high_above"]) if is_high else ("below", row["low_below"])
        chance = max(row["chance_when_high"], row["chance_when_low"])
        value = about(row["key"].removesuffix("_factor")).spell(float(f"{edge:.2g}"))
        said.append(
            f'If "{input_label(row["key"])}" is {side} {value}, the chance of a large '
            f"outbreak or a broken limit is {format_hedged(chance)}."
        )
    return said
