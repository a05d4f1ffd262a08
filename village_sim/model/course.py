"""The course of a scenario's disease: the numbers that the kernels draw it from, and its means."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.epidemic.course import sample_courses
from village_sim.kernels.epidemic.state import CASE
from village_sim.kernels.movement.state import Rows
from village_sim.model.rows import as_rows
from village_sim.scenario import Scenario
from village_sim.scenario.disease import CURVES, Disease, ViralLoad
from village_sim.scenario.phases import Baseline

_MANY, _FEW = 40_000, 256
_STUDY = Disease()
# Under viral load, β keeps the ℜ₀ that it has in the study: as if for so many days in E.
_STUDY_DAYS = _STUDY.incubation_days + _STUDY.infectious_ratio / Baseline().removal_rate
# These only stretch a curve in time, so a few draws show what they do to its means.
_STRETCHES = ("start_days", "lead_days", "climb_days", "rise_days", "fall_days", "onset_factor")


class MeanCourse(NamedTuple):
    """How the rates of spread turn into hazards, and what a mean case then gives off."""

    near: float  # the hazard at the peak, or for each unit of load, over β
    air: float  # likewise over the quanta rate
    near_days: float  # all that a case gives off with no measures, in days at β...
    air_days: float  # ...and in days at the quanta rate
    positive_days: float = math.nan  # to PCR


def course_params(scenario: Scenario) -> dict[str, Any]:
    """Return the fields of `rules.params` that `draw_course` and `infectiousness` read."""
    return dict(_params(scenario.disease, scenario.viral_load))


@lru_cache(maxsize=16)
def _params(disease: Disease, load: ViralLoad) -> dict[str, Any]:
    in_e, in_i = (
        (0, 1) if load.preset else (disease.exposed_infectiousness, disease.infectious_ratio)
    )
    curve = load.curve
    return {name: float(value) for name, value in sorted(curve.items())} | {
        "viral_load": bool(load.preset),
        "reference_curve": load.preset == "reference",
        "isolating_share": float(curve["isolating_share"] if load.preset else 1),
        "exposed_factor": in_e / (max(in_e, in_i) or 1),
        "infectious_factor": in_i / (max(in_e, in_i) or 1),
        "incubation_days": float(disease.incubation_days),
        "incubation_shape": float(disease.incubation_shape),
        "infectious_days": float(disease.infectious_days or math.inf),
        "infectious_shape": float(disease.infectious_shape),
        "dispersion": float(disease.dispersion or 0),
        "asymptomatic_share": float(disease.asymptomatic_share),
        "asymptomatic_factor": float(disease.asymptomatic_infectiousness),
    }


def course_of(scenario: Scenario) -> MeanCourse:
    """Return the mean course of a scenario's disease. No measure changes it."""
    return _mean_course(scenario.disease, scenario.viral_load, scenario.baseline.removal_rate)


@lru_cache(maxsize=16)  # each set of drawn inputs asks several times
def _mean_course(disease: Disease, load: ViralLoad, removal_rate: float) -> MeanCourse:
    preset = load.preset
    weaker = 1 - disease.asymptomatic_share * (1 - disease.asymptomatic_infectiousness)
    if not preset:
        peak = max(disease.exposed_infectiousness, disease.infectious_ratio)
        days = weaker * disease.infectious_days_in_all(removal_rate)
        positive = disease.incubation_days + (disease.infectious_days or math.inf)
        return MeanCourse(peak, peak, days, days, positive)
    # Isolation on symptoms is a measure, so the hazard is set at the preset's share of it.
    isolating = min(CURVES[preset]["isolating_share"], 1 - disease.asymptomatic_share)
    own = _params(disease, load) | {"isolating_share": isolating}
    own |= {"dispersion": 0.0, "asymptomatic_share": 0.0, "asymptomatic_factor": 1.0}
    usual = own | {name: float(CURVES[preset][name]) for name in _STRETCHES}
    stretch = _means(_FEW, **own) / _means(_FEW, **usual)
    area, unisolated, infectious, positive = (_means(_MANY, **usual) * stretch).tolist()
    if unisolated < 1e-8:
        return MeanCourse(0.0, 0.0, 0.0, 0.0, positive)
    air = infectious / area
    return MeanCourse(
        _STUDY_DAYS / unisolated, air, weaker * _STUDY_DAYS, weaker * air * unisolated, positive
    )


def infectious_days(scenario: Scenario, count: int = _MANY) -> NDArray[np.float64]:
    """Return what each of some fixed cases gives off unisolated, in days at the quanta rate.

    Where only removal ends I, it comes at `baseline.removal_rate`.
    """
    params = course_params(scenario)
    cases = _many_cases(**params) if count == _MANY else _sample(count, params)[0]
    in_i = cases["recovers_at"] - cases["onset_at"]
    if not scenario.viral_load.preset and not scenario.disease.infectious_days:
        in_i = cases["hazard_left"] / max(scenario.baseline.removal_rate, 1e-9)
    in_i *= 0.5 if scenario.viral_load.preset else params["infectious_factor"]
    days = params["exposed_factor"] * cases["onset_at"] + in_i
    return np.asarray(course_of(scenario).air * cases["strength"] * days)


def _sample(count: int, params: dict[str, Any]) -> tuple[Rows, NDArray[np.float64]]:
    cases = np.empty(count, CASE)
    return cases, sample_courses(as_rows(params), cases)


@lru_cache(maxsize=2)  # every plan of a search asks for the same ones
def _many_cases(**params: Any) -> Rows:
    return _sample(_MANY, params)[0]


@lru_cache(maxsize=256)
def _means(count: int, **params: Any) -> NDArray[np.float64]:
    """Return four means over curves of viral load, each a little above 0.

    They are the area above the infectious level, the part of it before isolation on symptoms, the
    days infectious, and the days for which PCR finds it.
    """
    cases, positive = _sample(count, params)
    onset, peak, end = cases["onset_at"], cases["peaks_at"], cases["recovers_at"]
    stops = np.clip(cases["reports_at"], onset, end)
    area = cases["strength"] * (end - onset) / 2
    before = cases["rise"] * (stops - onset) ** 2 / 2
    before = np.where(stops > peak, area - cases["fall"] * (end - stops) ** 2 / 2, before)
    return np.asarray(np.mean([area, before, end - onset, positive], axis=1) + 1e-9)
