import json
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

from village_sim.errors import InputError
from village_sim.inputs.cases import read_cases
from village_sim.inputs.forecast.outlook import look_ahead
from village_sim.inputs.forecast.weights import load_weights


@pytest.mark.parametrize("version", [1, 2])
def test_each_version_gives_the_forecast_it_gave_when_saved(stored_weights, version):
    cases = read_cases(stored_weights.with_name("cases.csv"))
    folder = stored_weights.parent.with_name(f"forecast-weights-v{version}")
    until, raw = date(2021, 8, 28), version == 1
    rows = look_ahead(load_weights(folder), cases, until, 40, cases.places, raw=raw).table(cases)
    expected = pd.read_csv(folder / "forecast.csv")
    columns = ["new_cases", "low", "high"]
    np.testing.assert_allclose(rows[columns], expected[columns], rtol=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "version 3.*Upgrade"),
        ({"format": "other"}, "not a whole file of forecast weights"),
        ({"trained_until": "soon"}, "'trained_until' is damaged"),
        ({"interval_factors": [1, 1, float("nan"), 1]}, "'interval_factors' is damaged"),
        ({"hidden_units": 10**9}, "'hidden_units' is damaged"),
        ({"hidden_units": 5}, "'networks' is damaged"),
        ({"networks": [{}]}, "'networks' is damaged"),
    ],
)
def test_damaged_or_newer_weights_are_refused(stored_weights, tmp_path, change, message):
    content = json.loads(stored_weights.read_text()) | change
    (tmp_path / "weights.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        load_weights(tmp_path)


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"format": "vill', pickle.dumps({"a": 1})])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(InputError, match="leave out `weights`"):
        load_weights(tmp_path / "other")
