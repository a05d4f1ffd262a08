"""Which place each row of a table is about."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.files.headers import fold
from village_sim.files.table import Table
from village_sim.inputs.countries import (
    ISO_COLUMNS,
    NAME_COLUMNS,
    OLYMPIC_COLUMNS,
    PROVINCE_COLUMNS,
    country_code,
    country_name,
    is_not_a_country,
    territory_code,
)

REGION_COLUMNS = (
    *("region", "place", "area", "city", "county", "district", "prefecture", "name"),
    *("地区", "城市", "都道府県"),
)
PLACE_COLUMNS = (*NAME_COLUMNS, *ISO_COLUMNS, *OLYMPIC_COLUMNS, *PROVINCE_COLUMNS, *REGION_COLUMNS)


@dataclass(frozen=True)
class Places:
    """For each row: one spelling for its place, its ISO code and its province ("" for none)."""

    names: NDArray[np.object_]
    iso3: NDArray[np.object_]
    provinces: NDArray[np.object_]


def identify_places(table: Table, regions: bool = False, teams: bool = False) -> Places | None:
    """Return the place of each row, or None if no column names places.

    With `regions`, names are taken as they stand, so that Georgia may be a state. With
    `teams`, a code in place of a name is an Olympic one.
    """
    iso, olympic = table.find(*ISO_COLUMNS), table.find(*OLYMPIC_COLUMNS)
    province = table.find(*PROVINCE_COLUMNS)
    country = table.find(*NAME_COLUMNS) or iso or olympic
    region = table.find(*REGION_COLUMNS, *PROVINCE_COLUMNS)
    if regions and country and region and not all(table.text(region)):
        region = None
    name = (region or country) if regions else (country or region)
    if name is None:
        return None
    if regions or not country:
        iso = olympic = None
    wanted = (name, iso, olympic, province if name == country else None)
    empty = np.full(len(table), "", dtype=object)
    columns = [table.text(column) if column else empty for column in wanted]
    positions, distinct = pd.factorize(pd.Series(zip(*columns, strict=True), dtype=object))

    found = []
    spelling: dict[str, str] = {}
    for position, (text, iso_text, olympic_text, part) in enumerate(distinct):
        if not (text or iso_text or olympic_text):
            row = int(np.argmax(positions == position))
            raise table.error(row, name, "the cell is empty. Name the place or delete the row.")
        code = None
        if not regions and (country or name != province):
            at_games = name == olympic or (teams and fold(name) not in ("iso3", "isocode", "iso"))
            text, code, part = _as_country(text, iso_text, olympic_text, part, at_games)
            if code and (name in (iso, olympic) or (teams and len(text) <= 3)):
                text = country_name(code)
        shown = spelling.setdefault(code or fold(text) or text, text)
        found.append((shown, code or "", fold(part)))
    return Places(*np.array(found, dtype=object)[positions].T)


def _as_country(
    name: str, iso: str, olympic: str, province: str, name_is_olympic: bool
) -> tuple[str, str | None, str]:
    """Return the name to show, the code and the province. A known name outranks a code."""
    name = unicodedata.normalize("NFKC", name or iso or olympic)
    name = " ".join(name.replace("_", " ").split()).rstrip("*") or name
    if is_not_a_country(name):
        return name, None, province
    code = country_code(name, olympic=name_is_olympic or name == olympic)
    code = code or country_code(iso) or country_code(olympic, olympic=True)
    if territory := territory_code(code, province):
        name, code, province = province, territory, ""
    if code and (name.islower() or (name.isupper() and len(name) > 3)):
        name = country_name(code)
    return name, code, province
