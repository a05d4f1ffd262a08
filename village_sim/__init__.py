"""An agent-based simulator of an outbreak in an Olympic village.

The names in `__all__` are the supported interface. Each is imported on first use, so that importing
this package loads neither Mesa nor Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from village_sim.errors import InputError as InputError
    from village_sim.experiments.compare import compare as compare
    from village_sim.experiments.ensemble import run as run
    from village_sim.experiments.ode import ode as ode
    from village_sim.experiments.sweep import sweep as sweep
    from village_sim.experiments.threshold import threshold as threshold
    from village_sim.kernels.states import Behaviour as Behaviour
    from village_sim.kernels.states import Health as Health
    from village_sim.meanfield.ode import solve_ode as solve_ode
    from village_sim.model.village_model import VillageModel as VillageModel
    from village_sim.results.loading import load_result as load_result
    from village_sim.results.result import Result as Result
    from village_sim.scenario import Scenario as Scenario
    from village_sim.scenario import load_scenario as load_scenario

__version__ = "1.0.0"

_MODULE_OF = {
    "Behaviour": "kernels.states",
    "Health": "kernels.states",
    "InputError": "errors",
    "Result": "results.result",
    "Scenario": "scenario",
    "VillageModel": "model.village_model",
    "compare": "experiments.compare",
    "load_result": "results.loading",
    "load_scenario": "scenario",
    "ode": "experiments.ode",
    "run": "experiments.ensemble",
    "solve_ode": "meanfield.ode",
    "sweep": "experiments.sweep",
    "threshold": "experiments.threshold",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'village_sim' has no attribute '{name}'")
    return getattr(importlib.import_module(f"village_sim.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
