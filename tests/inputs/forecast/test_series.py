import numpy as np
import pytest

from village_sim.inputs.forecast.series import Series


def test_a_window_ends_on_its_day_and_targets_stop_at_the_split(cases):
    series, counts = Series.from_cases(cases), cases.new.iloc[:, 2].to_numpy()
    country, day = np.array([2]), np.array([120])
    window = series.windows(country, day)
    assert window.level[0, -1] == pytest.approx(np.log1p(counts[114:121].mean()))
    assert window.total_cases[0] == counts[:121].sum()
    targets = series.targets(country, day, 30, stop=125)[0]
    assert targets[0] == pytest.approx(np.log1p(counts[115:122].mean()))
    assert np.isfinite(targets).sum() == 4


def test_a_short_history_repeats_its_first_level(cases):
    level = Series.from_cases(cases).windows(np.array([0]), np.array([9])).level[0]
    assert np.isfinite(level).all()
    assert len(set(level[:80])) == 1


def test_examples_keep_to_their_days(cases):
    country, day = Series.from_cases(cases).examples(100, 110)
    assert set(day + 1) == set(range(100, 110))
    assert len(country) == 60
