"""`village-sim network`: the distancing or gathering cap that stops spread on a network."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from village_sim.cli import case_type_options as types
from village_sim.cli.options import Force, Out
from village_sim.cli.reading import Decimal, Encoding, ReadOptions, Sheet
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import Includes, Settings, chosen_scenario, save_scenario
from village_sim.cli.terminal import progress_bar
from village_sim.errors import InputError

if TYPE_CHECKING:
    from village_sim.analysis.network import Network

_DEFAULT_MEAN_DEGREE = 10
_MEASURES = "Measures to try"
_SIMULATION = "Simulation"


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A degree histogram or an edge list."),
    ] = None,
    poisson: Annotated[
        float | None,
        typer.Option(
            metavar="MEAN", help="Instead of a file: random mixing with this mean degree."
        ),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Instead of a file: the contacts of this village."),
    ] = None,
    settings: Settings = None,
    include: Includes = None,
    agents: Annotated[
        bool, typer.Option(help="With --scenario: also count the agents' threshold, which is slow.")
    ] = True,
    ends: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The columns of a link's ends, by name or number."),
    ] = None,
    r0: Annotated[
        float | None,
        typer.Option(help="One reproduction number for all cases, instead of two types of case."),
    ] = None,
    undetected_beta: Annotated[
        float | None,
        typer.Option(
            help="Daily transmission if undetected. Default: 0.7.", rich_help_panel=types.PANEL
        ),
    ] = None,
    undetected_share: types.UndetectedShare = None,
    detected_beta: types.DetectedBeta = None,
    detected_gamma: types.DetectedGamma = None,
    undetected_gamma: types.UndetectedGamma = None,
    contact_share: Annotated[
        float,
        typer.Option(help="Share of contacts that everyone keeps.", rich_help_panel=_MEASURES),
    ] = 1.0,
    cap: Annotated[
        int | None,
        typer.Option(
            help="Take out people with this many contacts or more.", rich_help_panel=_MEASURES
        ),
    ] = None,
    susceptible_share: Annotated[
        float, typer.Option(help="Share of people who are not immune.", rich_help_panel=_MEASURES)
    ] = 1.0,
    replicates: Annotated[
        int, typer.Option(help="Networks to simulate; 0 for none.", rich_help_panel=_SIMULATION)
    ] = 10,
    people: Annotated[
        int | None,
        typer.Option(help="People in each. Default: up to 50,000.", rich_help_panel=_SIMULATION),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Fixes the draws.", rich_help_panel=_SIMULATION)
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Find the distancing or the gathering cap that stops spread on a contact network."""
    from village_render.pages.network import network_report
    from village_sim.analysis.network import CaseTypes, Measures, analyse_network
    from village_sim.analysis.network.simulation import check_simulation

    rates = {
        "undetected_beta": undetected_beta,
        "undetected_share": undetected_share,
        "detected_beta": detected_beta,
        "detected_gamma": detected_gamma,
        "undetected_gamma": undetected_gamma,
    }
    has_rates = any(value is not None for value in rates.values())
    from_village = bool(scenario or settings or include)
    if (file is not None) + (poisson is not None) + from_village > 1:
        raise InputError("Give one network: a file, --poisson, or --scenario with its --set.")
    if has_rates + (r0 is not None) + from_village > 1:
        raise InputError(
            "Describe the disease once: by --r0, by the rates of detected and undetected cases, "
            "or by the scenario (--set disease.beta=...)."
        )
    disease = CaseTypes.given(**rates) if r0 is None else r0
    measures = Measures(contact_share, cap, susceptible_share)
    if replicates:
        check_simulation(people, replicates, seed or 0)

    with ResultFolder("network", out, force) as results, progress_bar() as progress:
        village_summary, village_tables = {}, {}
        if from_village:
            from village_sim.cli.village_network import village_network

            chosen = chosen_scenario(scenario, settings, include, seed)
            save_scenario(results, chosen)
            village = village_network(chosen, agents, progress)
            source, seed = f"the village of {Path(scenario or 'baseline').name}", chosen.seed
            network, disease, notes = village.network, village.r0, village.notes
            village_summary["village"] = village.summary
            village_tables["thresholds"] = village.thresholds
        else:
            options = ReadOptions(encoding, decimal=decimal, sheet=sheet)
            source, network, notes = _given_network(file, options, ends, poisson)
        seed = seed or 0
        study = analyse_network(
            network,
            disease,
            measures,
            people=people,
            replicates=replicates,
            seed=seed,
            progress=progress,
        )
        given = vars(disease) if isinstance(disease, CaseTypes) else {"r0": disease}
        used = {"network": source, **given, **vars(measures), "replicates": replicates}
        summary = {**study.summary(), **village_summary, "settings": used}
        tables = study.tables() | village_tables
        for name, table in tables.items():
            results.csv(f"{name}.csv", table)
        results.finish(network_report(source, summary, tables, notes), summary, seed)


def _given_network(
    file: Path | None, options: ReadOptions, ends: str | None, poisson: float | None
) -> tuple[str, "Network", list[str]]:
    """Return the network's name, the network, and notes on it."""
    from village_sim.analysis.network import Network, read_network

    if file:
        columns = [end.strip() for end in ends.split(",")] if ends else None
        network = read_network(file, options, ends=columns)
        return file.name, network, list(network.notes)
    mean = _DEFAULT_MEAN_DEGREE if poisson is None else poisson
    source = f"Poisson degrees of mean {mean:g}"
    unasked = [f"No FILE, --poisson or --scenario was given, so this is for {source}."]
    return source, Network.poisson(mean), unasked if poisson is None else []
