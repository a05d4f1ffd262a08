"""Reading a text file however it was saved."""

import codecs
from pathlib import Path

from village_sim.errors import InputError
from village_sim.files.code_pages import guess_code_page

MAX_FILE_BYTES = 200_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich-text document",
}
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_SAMPLE_BYTES = 65_536


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return a file's text with LF line ends. A byte-order mark overrules `encoding`."""
    return decode(read_bytes(path), str(path), encoding)[0]


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or say why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        too_large = path.stat().st_size > MAX_FILE_BYTES
        content = bytearray()
        with path.open("rb") as file:
            # A pipe reports no size, so the limit is also checked while reading.
            while not too_large and (block := file.read(1 << 20)):
                content += block
                too_large = len(content) > MAX_FILE_BYTES
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if too_large:
        raise InputError(
            f"{path} is over the limit of {MAX_FILE_BYTES // 1_000_000} MB for an input file. "
            "Keep only the rows and columns that you need."
        )
    return bytes(content)


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with LF line ends, and the code page if one had to be guessed."""
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{name} is {kind}, not text. Unpack it, or save it as plain text.")
    encoding = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    guess = None
    if encoding is None:
        _refuse_binary(content[:_SAMPLE_BYTES], name)
        guess = None if _is_utf8(content) else guess_code_page(content, name)
    encoding = encoding or guess or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding} text. Save the file as UTF-8, or name "
            "its encoding with `encoding`."
        ) from error
    except LookupError:
        raise InputError(
            f"`encoding` {encoding} is unknown. Common ones: utf-8, utf-16, cp1252, gbk, cp932."
        ) from None
    _refuse_binary(text[:_SAMPLE_BYTES].encode(errors="replace"), name)
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.lstrip("\ufeff").rstrip("\x1a"), guess  # DOS ends a file with Ctrl-Z


def _marked_encoding(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Recognise UTF-16 by the zero byte that goes with every digit, separator and line end."""
    even, odd = content[0:_SAMPLE_BYTES:2].count(0), content[1:_SAMPLE_BYTES:2].count(0)
    if len(content) % 2 or max(even, odd) <= 3 * min(even, odd):
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    # Chinese or Japanese prose has few zeros, and a stray zero in other text makes no line end.
    text = content[:_SAMPLE_BYTES].decode(encoding, errors="replace")
    return encoding if max(even, odd) > len(text) / 2 or "\n" in text or "\r" in text else None


def _is_utf8(content: bytes) -> bool:
    """Return whether this is UTF-8, perhaps damaged: a code page would garble all of that."""
    text = content.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd") - content.count("\ufffd".encode())
    return not damaged or len(text) - len(text.encode("ascii", errors="ignore")) > 5 * damaged


def _refuse_binary(sample: bytes, name: str) -> None:
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    if b"\0" in sample or controls > len(sample) / 50:
        raise InputError(f"{name} is not a text file. Save it as plain text in UTF-8.")
