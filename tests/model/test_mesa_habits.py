import mesa
import pytest

from tests.tiny import TINY, tiny
from village_sim import VillageModel


def test_a_step_can_be_shorter_than_a_day():
    hourly = VillageModel(tiny({"days": 2}), step_minutes=60, agent_reporters={"pos": "pos"})
    daily = VillageModel(tiny({"days": 2}))
    hourly.run_model()
    daily.run_model()
    assert hourly.daily.equals(daily.daily)
    assert hourly.datacollector.get_agent_vars_dataframe().loc[13, "pos"].notna().any()


def test_a_users_behaviour_sends_people_to_a_cell():
    def gather(model):
        if model.hour == 2:
            model.send(range(5), to=cell, minutes=120)

    model = VillageModel(tiny({"disease.initial_infectious": 0}), behaviours=gather)
    site = model._walk.movement.site
    cell = tuple(next(place for place in site.places if place.kind.key == "plaza").spots[0])
    model.advance(model.ticks_per_day // 8)
    spots = [agent.pos for agent in model.agents if agent.pos]
    assert len(spots) == 5 and cell in spots
    assert all(max(abs(x - cell[0]), abs(y - cell[1])) <= 1 for x, y in spots)
    model.advance(model.ticks_per_day // 12)
    assert not model.snapshot().on_grid.any()


def test_batch_run_repeats():
    given = TINY | {"seed": [1, 2]}
    first, second = (
        mesa.batch_run(VillageModel, given, max_steps=4, display_progress=False) for _ in range(2)
    )
    assert first == second
    assert [row["seed"] for row in first] == [1, 2]


@pytest.mark.filterwarnings("ignore")
def test_solara_draws_steps_and_resets():
    solara = pytest.importorskip("solara")
    import ipyvuetify
    from solara.widgets import GridLayout as GridLayoutWidget

    from village_sim.watch.solara_page import village_page

    _, page = solara.render(
        solara.AppLayout(children=[village_page(population=200)]), handle_error=False
    )

    def pictures():
        return [bytes(image.value) for image in page.find(GridLayoutWidget).widget.items]

    at_first = pictures()
    assert len(at_first) == 2
    for _ in range(3):  # to noon
        page.find(ipyvuetify.Btn, children=["Step"]).widget.click()
    assert pictures() != at_first
    page.find(ipyvuetify.Btn, children=["Reset"]).widget.click()
    assert pictures() == at_first
    page.close()
