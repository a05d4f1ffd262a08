"""Masks: each one of a pair lowers the hazard of their contact."""

import numpy as np

from village_sim.kernels.states import Purpose
from village_sim.model.outbreak import Measure, Outbreak


def _hand_out(outbreak: Outbreak) -> None:
    draws = outbreak.draw(Purpose.MASKED, np.arange(len(outbreak.persons)))
    outbreak.persons["masked"] = draws < outbreak.scenario.masks.coverage


def _put_on(outbreak: Outbreak) -> None:
    masks, rules = outbreak.scenario.masks, outbreak.epidemic.rules
    if outbreak.policy.has_started(masks.start):
        rules["mask_factor"] = 1 - masks.efficacy
        rules["dining_mask_factor"] = 1 if masks.off_at_meals else 1 - masks.efficacy


MEASURE = Measure(
    is_on=lambda scenario: scenario.masks.coverage, at_opening=_hand_out, each_morning=_put_on
)
