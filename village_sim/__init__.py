"""An agent-based simulator of an outbreak in an Olympic village.

The names in `__all__` are the supported interface. Each is imported on first use, so that importing
this package loads neither Mesa nor Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

from village_sim.errors import InputError

if TYPE_CHECKING:
    from village_sim.experiments.compare import compare
    from village_sim.experiments.ensemble import run
    from village_sim.experiments.sweep import sweep
    from village_sim.experiments.threshold import threshold
    from village_sim.kernels.states import Behaviour, Health
    from village_sim.meanfield.ode import solve_ode
    from village_sim.model.village_model import VillageModel
    from village_sim.scenario import Scenario, load_scenario

__version__ = "1.0.0"
__all__ = [
    "Behaviour",
    "Health",
    "InputError",
    "Scenario",
    "VillageModel",
    "compare",
    "load_scenario",
    "run",
    "solve_ode",
    "sweep",
    "threshold",
]

_MODULE_OF = {
    "Behaviour": "kernels.states",
    "Health": "kernels.states",
    "Scenario": "scenario",
    "VillageModel": "model.village_model",
    "compare": "experiments.compare",
    "load_scenario": "scenario",
    "run": "experiments.ensemble",
    "solve_ode": "meanfield.ode",
    "sweep": "experiments.sweep",
    "threshold": "experiments.threshold",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'village_sim' has no attribute '{name}'")
    return getattr(importlib.import_module(f"village_sim.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
