import pandas as pd
import pytest

from village_sim.inputs.countries import country_code, country_name, is_not_a_country


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("KOR", ["Korea, South", "south_korea", "Republic of Korea", "KR", "kor", "韩国"]),
        ("DEU", ["Germany", "GER", "Deutschland", "ドイツ"]),
        ("CIV", ["Cote D Ivoire", "Côte d’Ivoire", "Ivory Coast"]),
        ("VCT", ["St. Vincent & the Grenadines"]),
        ("TWN", ["Taiwan*", "Chinese Taipei", "TPE"]),
        ("NAM", ["NA"]),
        ("NER", ["Niger", "NIG"]),
        ("XKS", ["Kosovo[1]", "KOS"]),
        (None, ["Nigera", "Refugee Olympic Team", "", "the"]),
    ],
)
def test_names_and_codes(code, names):
    assert [country_code(name) for name in names] == [code] * len(names)


def test_brn_depends_on_the_kind_of_code():
    assert country_name(country_code("BRN")) == "Brunei"
    assert country_name(country_code("BRN", olympic=True)) == "Bahrain"


def test_sums_and_ships():
    assert all(map(is_not_a_country, ["World", "High income", "Summer Olympics 2020", "Africa"]))
    assert not is_not_a_country("South Africa")


def test_every_olympic_team_by_code_and_by_name(shared_data):
    teams = pd.read_csv(shared_data / "games" / "noc_to_iso3.csv").dropna(subset="iso3")
    assert [country_code(noc, olympic=True) for noc in teams["noc"]] == list(teams["iso3"])
    assert [country_code(name) for name in teams["country"]] == list(teams["iso3"])
