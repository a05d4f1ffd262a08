import tomllib

import numpy as np
import pytest

from village_sim.analysis.fragment import fragment_text


def test_dotted_keys_become_tables():
    values = {"disease.beta": np.float64(0.123456789), "disease.initial_exposed": 3, "days": 9}
    assert tomllib.loads(fragment_text(values, "origin")) == {
        "format_version": 1,
        "days": 9,
        "disease": {"beta": 0.123457, "initial_exposed": 3},
    }


@pytest.mark.parametrize("separator", ["\n", "\r", "\r\n", "\x00", "\x7f", "\u2028", "\udc80"])
def test_a_comment_cannot_set_a_value(separator):
    text = fragment_text({"days": 9}, f"東京{separator}population = 1")
    assert tomllib.loads(text.encode().decode()) == {"format_version": 1, "days": 9}
    assert "東京" in text


def test_a_value_must_be_finite():
    with pytest.raises(ValueError, match=r"disease\.beta"):
        fragment_text({"disease.beta": float("nan")}, "")
