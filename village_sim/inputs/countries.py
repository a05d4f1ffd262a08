"""Telling which country a name or a code means."""

import gettext
import re
from collections.abc import Iterator
from functools import cache

import pycountry

from village_sim.files.headers import fold
from village_sim.inputs.country_codes import (
    NOT_COUNTRIES,
    OLYMPIC_CODES,
    OTHER_NAMES,
    TERRITORIES,
)

NAME_COLUMNS = (
    *("country", "country/region", "countries and territories", "country name", "location"),
    *("entity", "nation", "team", "delegation", "land", "pays", "país", "国家", "国", "国名"),
)
ISO_COLUMNS = (
    *("iso3", "iso code", "country territory code", "country code", "iso2", "geo id", "iso"),
    "code",
)
OLYMPIC_COLUMNS = ("noc", "noc code", "ioc", "ioc code", "olympic code")
PROVINCE_COLUMNS = ("province/state", "province", "state", "省份")

_LANGUAGES = ("de", "es", "fr", "it", "ja", "ko", "pt", "ru", "zh_CN", "zh_TW")


def country_code(name: str, *, olympic: bool = False) -> str | None:
    """Return the ISO 3166 alpha-3 code for a name, an ISO code or an Olympic code, or None.

    Names match exactly but for case, accents and punctuation: a near match would take Niger for
    Nigeria. `olympic` settles BRN, which is Bahrain at the Games and Brunei in ISO.
    """
    key = _key(name)
    if olympic and key.upper() in OLYMPIC_CODES:
        return OLYMPIC_CODES[key.upper()]
    return _english_names().get(key) or _translated_names().get(key)


def abbreviated_code(name: str) -> str | None:
    """Return the code of the one country that a name such as "Centr Afric Rep" is short for."""
    short = _words(name)
    if len(short) < 2 or max(map(len, short)) < 4:
        return None
    names = [*_iso_names(), *((n, code) for code, others in OTHER_NAMES.items() for n in others)]
    codes = {code for full, code in names if _is_short_for(short, _words(full))}
    return codes.pop() if len(codes) == 1 else None


def _words(name: str) -> list[str]:
    words = map(fold, re.split(r"\W+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    return ["saint" if w == "st" else w for w in words if w not in ("", "of", "the", "and", "s")]


def _is_short_for(short: list[str], full: list[str]) -> bool:
    """Each word is the start of the next full one, or the initials of the next few."""
    if not short or not full:
        return not short and not full
    word, initials = short[0], "".join(each[0] for each in full[: len(short[0])])
    if full[0].startswith(word) and _is_short_for(short[1:], full[1:]):
        return True
    return word == initials and _is_short_for(short[1:], full[len(word) :])


def country_name(code: str) -> str:
    """Return the short English name for an ISO alpha-3 code."""
    if code in OTHER_NAMES:
        return OTHER_NAMES[code][0]
    country = pycountry.countries.get(alpha_3=code)
    return str(getattr(country, "common_name", getattr(country, "name", code)))


def territory_code(country: str | None, province: str) -> str | None:
    """Return the code of a province that is a territory of `country`, such as Bermuda."""
    if country not in TERRITORIES or not province:
        return None
    code = country_code(province)
    return code if code in TERRITORIES[country].split() else None


def is_not_a_country(name: str) -> bool:
    """Return whether a name is that of a sum of countries, a ship or an event."""
    return any(re.fullmatch(pattern, fold(name)) for pattern in NOT_COUNTRIES)


def place_key(name: str) -> str:
    """Return what all spellings of a place share: a country's code, or else the folded name."""
    return country_code(name) or fold(name) or name


def list_names(names: list[str], most: int = 12) -> str:
    """Return names for a sentence, with a count in place of those past `most`."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names[:most]) else ", ").join(names[:most]) + rest


def _key(name: str) -> str:
    name = re.sub(r"\[\w+\]", "", name.casefold().replace("_", " ").replace("&", " and "))
    return fold(re.sub(r"\bthe\b", "", re.sub(r"\bst\b", "saint", name)))


def _iso_names() -> Iterator[tuple[str, str]]:
    for country in pycountry.countries:
        for field in ("name", "official_name", "common_name"):
            if name := getattr(country, field, None):
                yield name, country.alpha_3


@cache
def _english_names() -> dict[str, str]:
    names = [*OLYMPIC_CODES.items(), *_iso_names()]
    for country in pycountry.countries:
        names += [(country.alpha_2, country.alpha_3), (country.alpha_3, country.alpha_3)]
    names += [(name, code) for code, spellings in OTHER_NAMES.items() for name in spellings]
    return {_key(name): code for name, code in names}


@cache
def _translated_names() -> dict[str, str]:
    codes: dict[str, set[str]] = {}
    names = list(_iso_names())
    for language in _LANGUAGES:
        catalogue = gettext.translation(
            "iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True
        )
        for name, code in names:
            codes.setdefault(_key(catalogue.gettext(name)), set()).add(code)
    return {key: found.pop() for key, found in codes.items() if key and len(found) == 1}
