import numpy as np
import pandas as pd
import pytest

from village_sim.inputs.cases import read_cases

COUNTRIES = ("Japan", "France", "Brazil", "Kenya", "Iceland", "India")


@pytest.fixture(scope="session")
def waves():
    """240 days of made-up waves that repeat every 80 days, each country in another phase."""
    rng, days = np.random.default_rng(1), np.arange(240)
    return pd.concat(
        pd.DataFrame(
            {
                "date": pd.date_range("2021-01-01", periods=len(days)),
                "country": country,
                "new_cases": rng.poisson(np.exp(3 + number + np.sin(days * np.pi / 40 + number))),
                "population": 10 ** (5 + number // 2 + 2),
            }
        )
        for number, country in enumerate(COUNTRIES)
    ).reset_index(drop=True)


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    def write(table):
        path = tmp_path_factory.mktemp("cases") / "cases.csv"
        table.to_csv(path, index=False)
        return path

    return write


@pytest.fixture(scope="session")
def cases(waves, save):
    return read_cases(save(waves))


@pytest.fixture(scope="session")
def stored_weights(request):
    return request.config.rootpath / "tests" / "stored" / "forecast-weights-v1" / "weights.json"


@pytest.fixture(scope="session")
def stored(stored_weights):
    from village_sim.inputs.forecast.weights import load_weights

    return load_weights(stored_weights)
