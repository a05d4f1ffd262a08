import pytest

from village_sim.analysis.network import read_network
from village_sim.errors import InputError

# A triangle with a tail: one person has one contact, two have two, and one has three.
SAME_NETWORK = {
    "histogram": "degree,count\n3,1\n1,1\n2,2\n",
    "shares": "Degree;Share\n1;0,25\n2;0,5\n3;0,25\n",
    "degree list": "degree\n1\n2\n2\n3\n",
    "edges": "node_1,node_2\n0,1\n1,2\n2,0\n2,3\n",
    "no header": "# a comment\n0 1\n1 2\n2 0\n2 3\n",
    "names": "ann,bo\nbo,李\n李,ann\n李,NA\n",
    "weights": "weight,Source,Target\n1,a,b\n2,b,c\n3,c,a\n4,c,d\n",
    "loops and repeats": "from,to\n0,1\n1,0\n1,2\n2,0\n2,3\n3,3\n",
    "spellings": "from,to\nAnn,Bo\nbo,José\nJose\u0301,ＡＮＮ\nJOSÉ.,Dee\n",
    "floats": "from,to\n0,1.0\n1,2.0\n2,0.0\n2,3.0\n",
}


@pytest.fixture
def read(tmp_path):
    def written(text, encoding="utf-8", **options):
        (tmp_path / "network.csv").write_text(text, encoding=encoding)
        return read_network(tmp_path / "network.csv", **options)

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", SAME_NETWORK)
def test_every_form_gives_the_same_degrees(read, form, encoding):
    network = read(SAME_NETWORK[form], encoding)
    assert network.degrees.tolist() == [1, 2, 3]
    assert network.shares.tolist() == [0.25, 0.5, 0.25]


def test_loops_and_repeats_are_reported(read):
    assert len(read(SAME_NETWORK["loops and repeats"]).notes) == 2


def test_the_ends_can_be_chosen(read):
    timed = "20 0 1\n40 1 2\n40 2 0\n60 2 3\n80 2 3\n"
    assert read(timed, ends=["2", "3"]).degrees.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="`ends` 2,3"):
        read(timed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,40\n2,30\n3,10\n", "could be a histogram or an edge list"),
        ("degree,count\n1,4\n2,-3\n", "line 3, column 'count'"),
        ("degree,count\n1,4\n2.5,3\n", "whole number"),
        ("degree,count\n2,4\n2,3\n", "listed twice"),
        ("degree,count\n1e9,4\n", "at most"),
        ("degree,count\n2,0\n1,5\n", r"network\.csv: Nobody has two"),
        ("degree,amount\n2,4\n", "needs a column named 'count'"),
        ("from,to\na,b\nb,\n", "line 3, column 'to'"),
    ],
)
def test_a_bad_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
