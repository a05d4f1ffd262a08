"""The distancing or the gathering cap that stops spread on a contact network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from village_sim.analysis.network import CaseTypes, Measures, Network, analyse_network, read_network
from village_sim.analysis.network.simulation import check_simulation
from village_sim.errors import InputError
from village_sim.experiments.countries import File
from village_sim.experiments.track import CASE_TYPES
from village_sim.files.options import ReadOptions
from village_sim.progress import Progress, silent
from village_sim.results.network import NetworkResult
from village_sim.scenario import ScenarioLike, load_scenario

_DEFAULT_MEAN_DEGREE = 10


def network(
    file: File | None = None,
    *,
    poisson: float | None = None,
    scenario: ScenarioLike = None,
    agents: bool = True,
    ends: str | Sequence[str] | None = None,
    r0: float | None = None,
    contact_share: float = 1.0,
    cap: int | None = None,
    susceptible_share: float = 1.0,
    replicates: int = 10,
    people: int | None = None,
    seed: int | None = None,
    progress: Progress = silent,
    **options: Any,
) -> NetworkResult:
    """Find the distancing or the gathering cap that stops spread on a contact network.

    The parameters are the options of `village-sim network`. `options` takes the fields of
    `CaseTypes` and of `ReadOptions`.

    Links have no direction or weight, and repeats count once. Without `r0`, the disease has the two
    types of case that `track` uses, with the shares w₁ and w₂.

    The formula assumes that people are linked at random, given their degrees. Someone reached along
    a link has k further contacts with the chance qₖ, whose mean is m and whose generating function
    is g. A case of type i infects each contact with the chance φᵢ = (βᵢ/γᵢ)/m, which may not exceed
    1. The chance that spread along a link dies out is the smallest uᵢ that solves

        uᵢ = 1 − φᵢ + φᵢ[w₁g(u₁) + w₂g(u₂)]

    If people keep a share a of their contacts, R₀ is multiplied by a². A cap k₀ multiplies it by
    Σkqₖ/m over k ≤ k₀ − 2, which the source paper once misprints as Σk²qₖ. The simulations that
    check this take up to 2,000,000 people or 10,000,000 links. A list of links is also simulated as
    it stands, clusters included.

    With `scenario`, the network links everyone but roommates who met within an infectious period of
    up to 14 days. A link of c contacts a day transmits with the chance T = 1 − exp(−Hc), where H is
    the ODE's ℜ₀ for each daily contact. With Sᵢ = ΣⱼTᵢⱼ, R₀ is Σᵢ(Sᵢ² − ΣⱼTᵢⱼ²)/ΣᵢSᵢ. The contacts
    at which R₀ would be 1 are estimated as the contacts divided by R₀, which is most exact when R₀
    is near 1. A cap then counts everyone met, however briefly.
    """
    rates = {name: options.pop(name, None) for name in CASE_TYPES}
    has_rates = any(value is not None for value in rates.values())
    if sum(source is not None for source in (file, poisson, scenario)) > 1:
        raise InputError("Give one network: a file, `poisson`, or `scenario` with its changes.")
    if has_rates + (r0 is not None) + (scenario is not None) > 1:
        raise InputError(
            "Describe the disease once: by `r0`, by the rates of detected and undetected cases, "
            "or by the scenario's disease.beta."
        )
    disease = CaseTypes.given(**rates) if r0 is None else r0
    measures = Measures(contact_share, cap, susceptible_share)
    if replicates:
        check_simulation(people, replicates, seed or 0)
    facts, tables, chosen = {}, {}, None
    if scenario is not None:
        from village_sim.experiments.village_network import village_network

        chosen = load_scenario(scenario, seed=seed)
        village = village_network(chosen, agents, progress)
        source, seed, notes = f"a village of {chosen.population:,}", chosen.seed, village.notes
        graph, disease = village.network, village.r0
        facts["village"], tables["thresholds"] = village.summary, village.thresholds
    else:
        source, graph, notes = _given_network(file, ReadOptions(**options), ends, poisson)
    study = analyse_network(
        graph,
        disease,
        measures,
        people=people,
        replicates=replicates,
        seed=seed or 0,
        progress=progress,
    )
    given = vars(disease) if isinstance(disease, CaseTypes) else {"r0": disease}
    used = {"network": source, **given, **vars(measures), "replicates": replicates}
    summary = {**study.summary(), **facts, "settings": used}
    return NetworkResult(study.tables() | tables, summary, notes, scenario=chosen, seed=seed or 0)


def _given_network(
    file: File | None, options: ReadOptions, ends: str | Sequence[str] | None, poisson: float | None
) -> tuple[str, Network, list[str]]:
    """Return the network's name, the network, and notes on it."""
    if file:
        columns = [end.strip() for end in ends.split(",")] if isinstance(ends, str) else ends
        graph = read_network(Path(file), options, ends=columns)
        return Path(file).name, graph, list(graph.notes)
    mean = _DEFAULT_MEAN_DEGREE if poisson is None else poisson
    source = f"Poisson degrees of mean {mean:g}"
    unasked = [f"No file, `poisson` or `scenario` was given, so this is for {source}."]
    return source, Network.poisson(mean), unasked if poisson is None else []
