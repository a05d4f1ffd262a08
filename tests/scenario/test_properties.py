"""Whatever is typed, the readers give a sound result or an InputError."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from village_sim import InputError, load_scenario
from village_sim.scenario.fields import scenario_fields
from village_sim.scenario.keys import flatten, parse_overrides
from village_sim.scenario.loading import preset_paths
from village_sim.scenario.saving import scenario_files

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
KEYS = st.sampled_from([key for key, _ in scenario_fields()] + ["sweep.days", "include"])
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.integers(0, 30)
    | st.floats()
    | st.floats(0, 1)
    | st.text(max_size=8)
    | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["day", "people", "country", "x"]), inner, max_size=2)
    ),
    max_leaves=3,
)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("scenario") / "scenario.toml"


@seeded
@given(st.dictionaries(KEYS, VALUES, min_size=1, max_size=2))
def test_what_is_accepted_is_finite_and_survives_saving(file, overrides):
    try:
        scenario = load_scenario(None, overrides)
    except InputError:
        return
    values = flatten(scenario.model_dump(exclude={"sweep"}))
    assert all(math.isfinite(value) for value in values.values() if isinstance(value, float))
    if scenario.village.map_text is None and not scenario.sweep:
        file.write_text(scenario_files(scenario)["scenario.toml"], encoding="utf-8")
        assert load_scenario(file).model_dump() == scenario.model_dump()


@seeded
@given(KEYS, st.text(max_size=12) | st.text('0123456789.,-e[]{}="~: ', max_size=8))
def test_any_text_after_set(key, text):
    with suppress(InputError):
        load_scenario(None, parse_overrides([f"{key}={text}"]))


@seeded
@given(st.integers(0, 2**32), st.binary(max_size=4), st.integers(0, 6))
def test_a_damaged_file(file, seed, inserted, removed):
    content = preset_paths()["baseline"].read_bytes()
    at = np.random.default_rng(seed).integers(len(content))
    file.write_bytes(content[:at] + inserted + content[at + removed :])
    with suppress(InputError):
        load_scenario(file)
