"""The reference values are recomputed from the papers' equations; docs/disease.md cites them."""

import pytest

from tests.disease import experiments


@pytest.mark.parametrize(
    ("cycle", "kind", "hours", "expected"),
    [("never", "pcr", 0, 23.9), (3, "pcr", 24, 70.6), (7, "antigen", 0, 54.0)],
)
def test_the_share_of_infectiousness_removed(cycle, kind, hours, expected):
    keys = {"response.test_cycle_days": cycle, "testing.kind": kind, "testing.delay_hours": hours}
    assert experiments.share_removed("small", keys, 500) == pytest.approx(expected, abs=2)


@pytest.mark.parametrize(
    ("curve", "kind", "day", "expected"),
    [
        ("ancestral", "pcr", 14, 59.5),
        ("ancestral", "antigen", 3, 65.3),
        ("omicron", "pcr", 1, 18.6),
    ],
)
def test_positivity_by_day(curve, kind, day, expected):
    keys = {"viral_load.preset": curve, "testing.kind": kind}
    assert experiments.positive_on(day, keys) == pytest.approx(expected, abs=2)


DAILY = {"viral_load.preset": "omicron", "response.test_cycle_days": 1}


@pytest.mark.parametrize(("days", "expected"), [(5, 50.4), (10, 5.7)])
def test_still_infectious_on_release(days, expected):
    share, stay = experiments.on_release(DAILY | {"testing.isolation_days": days})
    assert (share, stay) == (pytest.approx(expected, abs=2), pytest.approx(days))


def test_release_by_antigen_tests():
    testing = {"release": "negative", "release_kind": "antigen", "swab": 0.9}
    share, stay = experiments.on_release(DAILY | {"testing": testing}, or_later=True)
    assert (share, stay) == (pytest.approx(1.7, abs=0.6), pytest.approx(7.7, abs=0.2))


def test_arrivals_come_at_every_age_of_infection():
    assert experiments.harmless_arrivals() == pytest.approx(55, abs=2)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [({"arrivals.entry_screening": True}, 79), ({"arrivals.test_days_before": 3}, 32)],
)
def test_what_screening_stops(keys, expected):
    assert experiments.stopped_by_screening("small", keys, 300) == pytest.approx(expected, abs=3)
