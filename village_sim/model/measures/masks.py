"""Masks: each one of a pair lowers the hazard of their contact."""

import numpy as np

from village_sim.kernels.states import Purpose
from village_sim.model.replicate import Measure, Replicate


def _hand_out(replicate: Replicate) -> None:
    draws = replicate.draw(Purpose.MASKED, np.arange(len(replicate.persons)))
    replicate.persons["masked"] = draws < replicate.scenario.masks.coverage


def _put_on(replicate: Replicate) -> None:
    masks, rules = replicate.scenario.masks, replicate.epidemic.rules
    if replicate.policy.has_started(masks.start):
        rules["mask_factor"] = 1 - masks.efficacy
        rules["dining_mask_factor"] = 1 if masks.off_at_meals else 1 - masks.efficacy


MEASURE = Measure(
    is_on=lambda scenario: scenario.masks.coverage, at_opening=_hand_out, each_morning=_put_on
)
