import village_sim as vs
from tests.results import check_result


def test_python_and_the_command_agree(cli):
    result = vs.ode(vs.load_scenario("small", {"days": 30}))
    loaded = check_result(cli, result, "ode", "small", "--set", "days=30")
    assert loaded.daily.equals(vs.solve_ode(result.scenario))
    assert f"{loaded.cumulative_infections:,.0f} of 2,000 people" in loaded.answer
    assert "<img" in loaded._repr_html_()
