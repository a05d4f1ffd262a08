"""Guessing the code page of text that is not Unicode.

A table is mostly digits, with perhaps one accented name: too little for a statistical detector.
So each usual code page is scored by how much of the decoded text is ordinary writing, and
charset-normalizer is asked only when none fits.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial

from village_sim.errors import InputError

_SAMPLE_BYTES = 40_000
_GOOD_SCORE = 0.7
_SYMBOLS = set("\xa0‘’“”„–—…•€£¥§©®™°±µ²³·×«»¡¿ºª½¼¾‰´№")
_INSIDE_WORDS = set("\xa0‘’“”–—…·´")
_RUN = re.compile(r"(?<=(.))([^\x00-\x7f]+)(?=(.))", re.DOTALL)
# A line, or part of a long one. No code page has a byte below "0" inside a character.
_PIECE = re.compile(rb"[^\r\n]{1,20000}(?![0-\xff])|[^\r\n]{20000}")
_FEW_CHARACTERS = 10


def guess_code_page(content: bytes, name: str) -> str:
    """Return the likeliest code page of `content`, or ask for `encoding`."""
    sample = bytearray()
    for line in _PIECE.finditer(content):
        if not line[0].isascii():
            sample += line[0] + b"\n"
            if len(sample) > _SAMPLE_BYTES:
                break
    scores = {}
    for code_page, score in _SCORERS.items():
        try:
            scores[code_page] = score(f"\n{sample.decode(code_page)}")
        except UnicodeDecodeError:
            continue
    if scores and max(scores.values()) >= _GOOD_SCORE:
        return max(scores, key=scores.__getitem__)

    from charset_normalizer import from_bytes

    match = from_bytes(bytes(sample)).best()
    if match is None or not match.coherence:
        raise InputError(
            f"{name} is not UTF-8, and its encoding is unclear. Save it as UTF-8, or name the "
            "encoding, as in `encoding` cp1252 (Western), gbk (Chinese) or cp932 (Japanese)."
        )
    return match.encoding


def _share_of_runs(is_ordinary: Callable[[str, str, str], bool], text: str) -> float:
    """Return the share of non-ASCII characters that lie in an ordinary run."""
    runs = _RUN.findall(text)
    ordinary = sum(len(run) for before, run, after in runs if is_ordinary(before, run, after))
    return ordinary / max(1, sum(len(run) for _, run, _ in runs))


def _is_latin(before: str, run: str, after: str) -> bool:
    letters = "".join(character for character in run if character not in _SYMBOLS)
    if before.isalpha() and after.isalpha() and set(run) & (_SYMBOLS - _INSIDE_WORDS):
        return False
    if not letters:
        return len(run) <= 3 and "¡" not in run[:-1]  # GBK's punctuation starts with that byte
    in_word = before.isalpha() or after.isalpha() or len(run) == 1
    return in_word and len(run) <= 3 and _is_word(f"{before}{letters}{after}", letters)


def _is_cyrillic(before: str, run: str, after: str) -> bool:
    letters = "".join(character for character in run if character not in _SYMBOLS)
    apart = not (before.isalpha() or after.isalpha())
    return not letters or (apart and _is_word(letters, letters))


def _is_word(word: str, letters: str) -> bool:
    return letters.isalpha() and (word.islower() or word.isupper() or word.istitle())


def _share_of_common(standard: str, first_bytes: set[int], text: str) -> float:
    """Return the share of non-ASCII characters in the everyday rows of a national standard."""
    counts = Counter(character for character in text if not character.isascii())
    common = 0
    for character, count in counts.items():
        encoded = character.replace("—", "…").encode(standard, errors="ignore")  # one they lack
        common += count * (len(encoded) == 2 and encoded[0] in first_bytes)
    return common / max(1, counts.total())


def _korean(text: str) -> float:
    """Score Hangul, whose bytes are also common Chinese: a few characters prove nothing."""
    has_spaces = re.search("[가-힣]{2} [가-힣]{2}", text)  # which Chinese does without
    if len(set(re.findall("[가-힣]", text))) < _FEW_CHARACTERS and not has_spaces:
        return 0.0
    return _share_of_common("euc_kr", {*range(0xA1, 0xA4), *range(0xB0, 0xC9)}, text)


_japanese = partial(_share_of_common, "cp932", {*range(0x81, 0x84), *range(0x88, 0x99)})

# The first of equal scores wins.
_SCORERS: dict[str, Callable[[str], float]] = {
    "cp1252": partial(_share_of_runs, _is_latin),
    "cp949": _korean,
    "gb18030": partial(_share_of_common, "gb2312", {*range(0xA1, 0xA4), *range(0xB0, 0xD8)}),
    "cp932": _japanese,
    "cp1250": partial(_share_of_runs, _is_latin),
    "cp1251": partial(_share_of_runs, _is_cyrillic),
    "euc_jp": _japanese,
    "cp950": partial(_share_of_common, "big5", set(range(0xA1, 0xC7))),
}
