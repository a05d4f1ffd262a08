"""An agent-based simulator of an outbreak in an Olympic village.

The names in `__all__` are the supported interface. Each is imported on first use, so that importing
this package loads neither Mesa nor Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from village_sim.errors import InputError as InputError
    from village_sim.experiments.calibrate import calibrate as calibrate
    from village_sim.experiments.compare import compare as compare
    from village_sim.experiments.contacts import contacts as contacts
    from village_sim.experiments.countries import arrivals as arrivals
    from village_sim.experiments.countries import fit as fit
    from village_sim.experiments.countries import forecast as forecast
    from village_sim.experiments.ensemble import run as run
    from village_sim.experiments.infer import infer as infer
    from village_sim.experiments.map import map as map
    from village_sim.experiments.network import network as network
    from village_sim.experiments.news import news as news
    from village_sim.experiments.ode import ode as ode
    from village_sim.experiments.outlook import outlook as outlook
    from village_sim.experiments.plans import plans as plans
    from village_sim.experiments.regions import regions as regions
    from village_sim.experiments.reproduce import reproduce as reproduce
    from village_sim.experiments.sensitivity import sensitivity as sensitivity
    from village_sim.experiments.sweep import sweep as sweep
    from village_sim.experiments.threshold import threshold as threshold
    from village_sim.experiments.track import track as track
    from village_sim.kernels.states import Behaviour as Behaviour
    from village_sim.kernels.states import Health as Health
    from village_sim.kernels.states import Status as Status
    from village_sim.meanfield.ode import solve_ode as solve_ode
    from village_sim.model.resident import Resident as Resident
    from village_sim.model.village_model import VillageModel as VillageModel
    from village_sim.progress import Cancelled as Cancelled
    from village_sim.results.loading import load_result as load_result
    from village_sim.results.result import Result as Result
    from village_sim.scenario import Scenario as Scenario
    from village_sim.scenario import load_scenario as load_scenario

__version__ = "3.0.0"

_MODULE_OF = {
    "Behaviour": "kernels.states",
    "Cancelled": "progress",
    "Health": "kernels.states",
    "InputError": "errors",
    "Resident": "model.resident",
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
    "arrivals": "experiments.countries",
    "calibrate": "experiments.calibrate",
    "contacts": "experiments.contacts",
    "fit": "experiments.countries",
    "forecast": "experiments.countries",
    "infer": "experiments.infer",
    "map": "experiments.map",
    "network": "experiments.network",
    "news": "experiments.news",
    "outlook": "experiments.outlook",
    "plans": "experiments.plans",
    "regions": "experiments.regions",
    "reproduce": "experiments.reproduce",
    "sensitivity": "experiments.sensitivity",
    "track": "experiments.track",
    "Status": "kernels.states",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'village_sim' has no attribute '{name}'")
    return getattr(importlib.import_module(f"village_sim.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
