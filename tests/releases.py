"""Checks of what an earlier release stored."""

import pandas as pd

import village_sim as vs
from tests.tiny import summary_of


def check_opens_whole(folder, scratch):
    result, summary = vs.load_result(folder), summary_of(folder)
    assert (result.command, result.answer) == (folder.name, summary["answer"])
    assert result.notes == summary["notes"]
    stored = sorted(pd.read_csv(folder / name).shape for name in summary["dtypes"])
    assert sorted(table.shape for table in result.tables.values()) == stored
    assert vs.load_result(result.save(scratch)).facts == result.facts


def lost_since(old, new):
    """The keys, files and columns of one result folder that another lacks."""
    lost = [*summary_of(old).keys() - summary_of(new).keys()]
    for path in old.iterdir():
        if not (new / path.name).exists():
            lost.append(path.name)
        elif path.suffix == ".csv":
            columns = set(pd.read_csv(path)) - set(pd.read_csv(new / path.name))
            lost += [f"{column} of {path.name}" for column in columns]
    return lost
