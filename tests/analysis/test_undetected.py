import math

import numpy as np
import pytest

from village_sim.analysis.undetected import CaseTypes
from village_sim.errors import InputError


def test_reference_case():
    types = CaseTypes()
    assert types.r0 == pytest.approx(1.03693, abs=5e-6)
    assert types.spectral_radius == pytest.approx(1.00314, abs=5e-6)
    assert types.herd_immunity == pytest.approx(0.03562, abs=5e-6)
    assert types.critical_contact_share == pytest.approx(0.98203, abs=5e-6)


def test_the_spectral_radius_passes_one_with_r0():
    verdicts = set()
    for values in np.random.default_rng(1).uniform(0.01, 1, (300, 5)):
        types = CaseTypes(*values)
        assert (types.spectral_radius > 1) == (types.r0 > 1)
        verdicts.add(types.r0 > 1)
    assert verdicts == {True, False}


def test_the_boundaries_are_where_r0_is_one():
    rates = {"detected_beta": 0.05, "detected_gamma": 0.2, "undetected_gamma": 0.1}
    types = CaseTypes(0.9, 0.3, **rates)
    assert CaseTypes(types.critical_beta(0.3), 0.3, **rates).r0 == pytest.approx(1)
    assert CaseTypes(0.9, types.critical_share, **rates).r0 == pytest.approx(1)


def test_there_is_no_boundary_when_both_types_sustain_an_outbreak():
    types = CaseTypes(detected_beta=0.5)
    assert math.isnan(types.critical_share)
    assert math.isnan(types.critical_beta(0.1))


def test_the_undetected_removal_rate_follows_the_detected_one():
    assert CaseTypes.given(detected_gamma=0.2, undetected_gamma=None).undetected_gamma == 0.2


@pytest.mark.parametrize("value", [math.nan, math.inf, -0.1, 0, 1.5])
def test_an_impossible_removal_rate_is_refused(value):
    with pytest.raises(InputError, match="`detected_gamma`"):
        CaseTypes(detected_gamma=value)
