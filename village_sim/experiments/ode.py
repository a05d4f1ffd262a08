"""The mean-field model's answer for a scenario."""

from village_sim.meanfield.ode import policy_table, response_day, solve_ode
from village_sim.meanfield.scope import ode_caveats
from village_sim.results.ode import OdeResult
from village_sim.scenario import ScenarioLike, load_scenario


def ode(scenario: ScenarioLike = None) -> OdeResult:
    """Solve the mean-field SEIR model: its curves, its ℜ₀, and the contacts at which ℜ₀ = 1.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
    """
    scenario = load_scenario(scenario)
    daily, day = solve_ode(scenario), response_day(scenario)
    policies = policy_table(scenario, day)
    facts = {
        "population": scenario.population,
        "days": scenario.days,
        "cumulative_infections": daily["cumulative_infections"].iloc[-1],
        "peak_infectious": daily["infectious"].max(),
        "peak_day": daily["infectious"].argmax(),
        "exposed_at_close": daily["exposed"].iloc[-1],
        "response_day": day if "response" in set(policies["phase"]) else None,
        **policies[["r0", "critical_contacts"]].iloc[-1].to_dict(),
        "policies": policies.to_dict("records"),
    }
    tables = {"daily": daily, "policies": policies}
    return OdeResult(tables, facts, ode_caveats(scenario), scenario=scenario)
