from pathlib import Path

import numpy as np
import pytest

from tests.measures.runs import hamlet
from tests.results import check_result
from village_sim import InputError, outlook, run
from village_sim.scenario.saving import scenario_files

VILLAGE = {"days": 20, "disease.beta": 0.4}


def counts(folder, rows):
    path = Path(folder, "counts.csv")
    path.write_text("day,detected\n" + "".join(f"{day},{count}\n" for day, count in rows))
    return path


def simulated(seed=3):
    daily = run(hamlet(VILLAGE), engine="replay", seed=seed).daily
    return np.diff(daily["cumulative_detected"])


def test_the_bands_hold_what_follows_and_a_plan_bends_it(cli, tmp_path):
    detected, path = simulated(), counts(tmp_path, enumerate(simulated()[:9], 1))
    Path("site.toml").write_text(scenario_files(hamlet(VILLAGE))["scenario.toml"], encoding="utf-8")
    Path("masks.toml").write_text("masks = { coverage = 1, efficacy = 1 }")
    result = outlook(path.name, "site.toml", plan=["masks.toml"], days=8, simulations=600)
    table = result.outlook.set_index(["plan", "series"]).sort_index()
    bands = table.loc["No change", "detected"]
    assert bands["day"].tolist() == list(range(10, 18))
    assert ((bands["low"] <= detected[9:17]) & (detected[9:17] <= bands["high"])).mean() >= 0.75
    assert not table.loc["masks", "infections"]["high"].any()
    assert result.fits and result.chance_growing > 0.5 and result.undetected["low"] > 0
    options = ("--plan", "masks.toml", "--days", 8, "--simulations", 600)
    check_result(cli, result, "outlook", path.name, "site.toml", *options)


@pytest.mark.parametrize(
    "rows",
    [[(1, 0), (2, 0), (3, 0)], [(1, 3)], [(1, 3), (2, 4), (5, 5), (6, 4)]],
    ids=["no cases", "one row", "a gap"],
)
def test_thin_data_give_an_outlook(tmp_path, rows):
    table = outlook(counts(tmp_path, rows), hamlet(VILLAGE), days=3, simulations=500).outlook
    assert table["day"].min() == rows[-1][0] + 1
    assert ((table["low"] <= table["median"]) & (table["median"] <= table["high"])).all()


def test_it_says_when_the_model_cannot_fit(tmp_path):
    rows = enumerate([0, 0, 0, 150, 0, 0, 0, 150, 0, 0], 1)
    result = outlook(counts(tmp_path, rows), hamlet(VILLAGE), simulations=500, span="day")
    assert result.answer.startswith("The model cannot fit")


def test_a_plan_cannot_change_the_people(tmp_path):
    with pytest.raises(InputError, match="population"):
        outlook(counts(tmp_path, [(1, 3)]), hamlet(), plan={"Fewer": hamlet({"population": 400})})
