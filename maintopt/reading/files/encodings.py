"""Bytes to text, for every kind of text file."""

import codecs
import re

from maintopt.common.errors import Findings, Place, refusal

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = [f"cp{page}" for page in (1251, 1250, 1253, 1255, 1256, 932, 936, 949, 950, 1252)]
_RESAVE = "Save it as UTF-8 text"


def decode(data: bytes, place: Place, findings: Findings, encoding: str | None = None) -> str:
    """The text, with no byte-order mark and with Unix line ends."""
    encoding = _marked_encoding(data) or encoding or _unmarked_encoding(data, place, findings)
    try:
        text = data.decode(encoding)
    except LookupError:
        remedy = "Use a name such as utf-8, cp1252 or cp1251."
        raise refusal(f"{encoding!r} is not a known encoding.", remedy, place) from None
    except UnicodeError:
        remedy = f"{_RESAVE}, or set files.encoding."
        raise refusal(f"The file is not valid {encoding} text.", remedy, place) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise refusal("The file is not text.", f"{_RESAVE}.", place)
    if "\r\r" in text:
        return re.sub("\r+\n?", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes, place: Place, findings: Findings) -> str:
    opening = data[:200]
    if opening.count(0) > len(opening) / 4:
        return "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeError:
        page = _code_page(data)
        message = f"The file is not UTF-8, and was read as {page}."
        findings.warn(place, message, "If names look wrong, set files.encoding.")
        return page
    return "utf-8"


def _code_page(data: bytes) -> str:
    # Western text has its accents one or two at a time, which is too little for a detector.
    words = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    if sum(map(len, words)) < 1.5 * len(words) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    best = from_bytes(lines, cp_isolation=_WINDOWS_PAGES).best()
    return best.encoding if best else "cp1252"
