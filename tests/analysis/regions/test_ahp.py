import numpy as np
import pytest

from village_sim.analysis.regions import ahp_weights
from village_sim.analysis.regions.reading import read_comparisons
from village_sim.errors import InputError

WEIGHTS = [0.3004, 0.5780, 0.0781, 0.0435]


@pytest.mark.parametrize("size", [1, 2, 3, 8, 10])
def test_exact_ratios_give_their_weights_back(size):
    truth = np.arange(1, size + 1) / np.arange(1, size + 1).sum()
    found = ahp_weights(truth[:, None] / truth)
    assert found.weights == pytest.approx(truth)
    assert found.consistency_ratio == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "1,1/3,7,7\n3,1,9,9\n1/7,1/9,1,3\n1/7,1/9,1/3,1\n",
        "1;0,33;7;7\n3;1;9;9\n0,14;0,11;1;3\n0,14;0,11;0,33;1\n",
        "1 1/3 7 7\n3 1 9 9\n1/7 1/9 1 3\n1/7 1/9 1/3 1\n",
        "1,1/3,7,7\n,1,9,9\n,,1,3\n,,,1\n",
        ",cases,recent,density,GDP\ncases,1,1/3,7,7\nrecent,,1,9,9\ndensity,,,1,3\nGDP,,,,1\n",
        "x,GDP,density,recent,cases\ncases,7,7,1/3,1\nGDP,1,,,\nrecent,9,9,1,\ndensity,3,1,,\n",
        "GDP,density,recent,cases\n1,,,\n3,1,,\n9,9,1,3\n7,7,,1\n",
        "GDP,1,1/3,1/9,1/7\ndensity,3,1,1/9,1/7\nrecent,9,9,1,3\ncases,7,7,,1\n",
    ],
)
def test_every_way_to_write_one_matrix(text, tmp_path):
    (tmp_path / "matrix.csv").write_text(text)
    found = read_comparisons(tmp_path / "matrix.csv")
    assert found.weights == pytest.approx(WEIGHTS, abs=5e-5)
    assert found.largest_eigenvalue == pytest.approx(4.24574, abs=5e-6)
    assert found.consistency_ratio == pytest.approx(0.09101, abs=5e-6)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 9, 1 / 9], [1 / 9, 1, 9], [9, 1 / 9, 1]], "inconsistent.*implies 81"),
        ([[1, 3], [3, 1]], "not reciprocal"),
        ([[1, 0], [np.nan, 1]], "positive"),
        ([[1, np.inf], [np.nan, 1]], "positive"),
        ([[2, 1], [1, 1]], "diagonal"),
        ([[1, np.nan], [np.nan, 1]], "empty"),
        ([[1, 2, 3]], "square"),
    ],
)
def test_bad_matrices_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        ahp_weights(matrix)
