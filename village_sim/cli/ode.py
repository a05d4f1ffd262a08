"""`village-sim ode`."""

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


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Solve the mean-field SEIR model: its curves, its ℜ₀, and the contacts at which ℜ₀ = 1."""
    chosen = chosen_scenario(scenario, settings, include, seed)

    from village_render.pages.ode import ode_outcomes, ode_report
    from village_sim.meanfield.ode import policy_table, response_day, solve_ode
    from village_sim.meanfield.scope import ode_caveats
    from village_sim.scenario.saving import scenario_parameters

    with ResultFolder("ode", out, force) as results:
        daily, day = solve_ode(chosen), response_day(chosen)
        policies = policy_table(chosen, day)
        results.csv("daily.csv", daily)
        save_scenario(results, chosen)
        summary = {
            "population": chosen.population,
            "days": chosen.days,
            **ode_outcomes(daily),
            "response_day": day if "response" in set(policies["phase"]) else None,
            **policies[["r0", "critical_contacts"]].iloc[-1].to_dict(),
            "policies": policies.to_dict("records"),
        }
        report = ode_report(daily, policies, ode_caveats(chosen), scenario_parameters(chosen))
        results.finish(report, summary, chosen.seed)
