"""Telling English, Chinese and Japanese from each other, and from everything else."""

import re
from enum import StrEnum

import pandas as pd

from village_sim.analysis.news.stop_words import ENGLISH


class Language(StrEnum):
    """The languages that are told apart."""

    ENGLISH = "en"
    CHINESE = "zh"
    JAPANESE = "ja"
    OTHER = "other"


HAN = "\u3400-\u9fff\uf900-\ufaff"
_KANA_LETTER = re.compile("[\u3041-\u3096\u30a1-\u30fa\uff66-\uff9d]")
_HAN_LETTER = re.compile(f"[{HAN}]")
_WORD = re.compile(rf"[^\W\d_{HAN}\u3040-\u30ff]+")
_LATIN_END = "\u0250"
# Common in French, Spanish, Portuguese, Italian, German or Dutch, and rare in English names.
_NOT_ENGLISH = frozenset(
    {"les", "des", "une", "et", "est", "sont", "pour", "dans", "aux", "sur", "que", "en", "una"}
    | {"por", "para", "con", "se", "uma", "não", "em", "che", "gli", "della", "sono", "und", "ist"}
    | {"nicht", "mit", "für", "das", "ein", "eine", "von", "zu", "het", "een", "voor", "niet"}
)
_OPENING_LETTERS = 2000
_WORDS_TO_JUDGE = 50
# English prose has about 40% stop words, and headlines about 20%.
_LEAST_STOP_WORD_SHARE = 0.08
_NAMES = {
    Language.ENGLISH: ("en", "eng", "english"),
    Language.CHINESE: ("zh", "zho", "chi", "cn", "chinese", "中文"),
    Language.JAPANESE: ("ja", "jpn", "jp", "japanese", "日本語"),
}


def named_language(name: str) -> str:
    """Return the code for a name or tag such as "Japanese" or "zh-CN"."""
    stem = re.split(r"[-_ ]", name.casefold())[0]
    return next((code for code, names in _NAMES.items() if stem in names), Language.OTHER).value


def detect_languages(texts: pd.Series, sources: pd.Series) -> pd.Series:
    """Return each text's language code. The other texts of its source settle doubtful ones."""
    texts = texts.str.slice(0, _OPENING_LETTERS)
    codes = pd.Series([_language(text).value for text in texts], index=texts.index, dtype=object)
    for _, group in codes.groupby(sources):
        chinese = group.index[group == Language.CHINESE]
        # A Japanese headline may be written in kanji alone.
        if (group == Language.JAPANESE).sum() > len(chinese):
            codes[[row for row in chinese if len(texts[row]) < 200]] = Language.JAPANESE.value
        english = group.index[group == Language.ENGLISH]
        words = _WORD.findall(" ".join(texts[english[:200]]).casefold())
        share = sum(word in ENGLISH for word in words) / max(1, len(words))
        if len(set(words)) >= _WORDS_TO_JUDGE and share < _LEAST_STOP_WORD_SHARE:
            codes[english] = Language.OTHER.value
    return codes


def _language(text: str) -> Language:
    kana, han = len(_KANA_LETTER.findall(text)), len(_HAN_LETTER.findall(text))
    words = _WORD.findall(text.casefold())
    if kana + han > len(words):
        # Chinese may quote a Japanese name, so a trace of kana proves nothing.
        return Language.JAPANESE if kana > 0.1 * han else Language.CHINESE
    if 2 * sum(word[0] < _LATIN_END for word in words) <= len(words):
        return Language.OTHER
    foreign = len(_NOT_ENGLISH.intersection(words))
    if foreign >= 2 and foreign > len(ENGLISH.intersection(words)):
        return Language.OTHER
    return Language.ENGLISH
