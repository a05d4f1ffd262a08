import numpy as np
import pytest

from tests.tiny import MEASURES, tiny
from village_sim import InputError, run
from village_sim.experiments import pooling
from village_sim.village.site import site_of

both_engines = pytest.mark.parametrize("engine", ["walk", "replay"])


def tables(result):
    return result.daily.to_csv(), result.runs.to_csv(), result.transmissions.to_csv()


@both_engines
@pytest.mark.parametrize("overrides", [{}, MEASURES], ids=["plain", "measures"])
def test_the_tables_agree_with_one_another(engine, overrides):
    scenario = tiny(overrides)
    result = run(scenario, engine=engine, replicates=3)
    daily, links = result.daily, result.transmissions
    assert daily["day"].tolist() == [*range(13)] * 3
    assert (daily >= 0).all(axis=None)
    assert (daily[["susceptible", "exposed", "infectious", "removed"]].sum(axis=1) == 200).all()
    assert (daily["cumulative_infections"] == 200 - daily["susceptible"]).all()
    for row in daily.itertuples():
        so_far = ((links["replicate"] == row.replicate) & (links["time"] <= row.day)).sum()
        assert so_far == row.cumulative_infections - row.cumulative_imported

    assert len(links) > 20
    assert not links.duplicated(["replicate", "target"]).any()
    chain = links.merge(links, left_on=["replicate", "source"], right_on=["replicate", "target"])
    assert (chain["time_x"] >= chain["time_y"]).all()
    assert (chain["generation_x"] == chain["generation_y"] + 1).all()
    assert site_of(scenario).map.walkable[links["y"], links["x"]].all()


@both_engines
def test_threads_do_not_change_the_results(engine, monkeypatch, tmp_path):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("VILLAGE_SIM_THREADS", threads)
        if engine == "replay":  # calibrating and recording run on threads too
            monkeypatch.setenv("VILLAGE_SIM_CACHE", str(tmp_path / threads))
        replicates = 4 if engine == "walk" else 40
        results.append(tables(run(tiny(MEASURES), engine=engine, replicates=replicates)))
    assert results[0] == results[1]


@both_engines
def test_more_replicates_leave_the_first_ones_as_they_were(engine):
    few, more = (run(tiny(), engine=engine, replicates=count) for count in (2, 3))
    assert more.daily.head(26).equals(few.daily)
    assert len({tuple(curve) for curve in more.curves("exposed")}) == 3


@both_engines
@pytest.mark.parametrize(
    ("overrides", "infected"),
    [
        ({"disease.initial_infectious": 0}, 0),
        ({"disease.initial_infectious": 200}, 200),
        ({"disease.beta": 0}, 10),
        ({"baseline.contacts": 0, "response.contacts": 0}, 10),
        ({"population": 1, "disease.initial_infectious": 1, "baseline.activity": 1, "days": 5}, 1),
    ],
)
def test_extremes(engine, overrides, infected):
    result = run(tiny(overrides), engine=engine)
    assert result.runs["cumulative_infections"].tolist() == [infected]
    assert result.transmissions.empty


@both_engines
def test_a_response_after_closing_changes_nothing(engine):
    strict = {"response.day": 12, "response.contacts": 0, "response.test_cycle_days": 1}
    late, later = (run(tiny(keys), engine=engine) for keys in (strict, {"response.day": 900}))
    assert late.daily.equals(later.daily)
    assert late.runs["response_day"].isna().all()


def test_the_default_engine():
    assert run(tiny()).scenario.run.engine == "walk"
    assert run(tiny(), replicates=2).scenario.run.engine == "replay"
    queue = tiny({"facilities.dining_capacity": 20})
    assert run(queue, replicates=2).scenario.run.engine == "replay"
    with pytest.raises(InputError, match="at most 250,000"):
        run(tiny({"population": 300_000}), engine="replay")


def test_transmissions_stop_at_a_whole_replicate(monkeypatch):
    monkeypatch.setattr(pooling, "MOST_TRANSMISSIONS", 100)
    result = run(tiny(), replicates=40)
    logged = result.transmissions.groupby("replicate").size()
    infected = result.runs["cumulative_infections"] - 10
    assert np.array_equal(logged, infected[: len(logged)])
    assert f"The transmissions are those of the first {len(logged)} replicates." in result.notes


def test_a_bad_thread_count(monkeypatch):
    monkeypatch.setenv("VILLAGE_SIM_THREADS", "0")
    with pytest.raises(InputError, match="VILLAGE_SIM_THREADS"):
        run(tiny())
