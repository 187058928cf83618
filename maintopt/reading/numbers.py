"""Numbers as spreadsheets write them: with currency signs, separators and either decimal mark."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, Literal

DecimalMark = Literal[".", ","]

_CURRENCY_CODES = "EUR|USD|GBP|CHF|JPY|CNY|KRW|INR|AUD|CAD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|ZAR|RUB"
_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[¢-¥\u20a0-\u20bf]|{_CURRENCY_CODES}|kr\.?|zł|Kč|Fr\.")
_NUMBER = re.compile(r"([+-]?) ?([\d.,][\d., ]*?)([eE][+-]?\d+)? ?(%?)")
# 1,234 and 1.234 could each be about one, or about a thousand.
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([., ])\d{2,3}(?:\1\d{2,3})*)(?<=\d{3})")
_PLAIN_SPELLING = str.maketrans("\u2212\u2013\u00a0\u202f\u2009'’", "--     ")


class CellError(Exception):
    """What is wrong with a cell, and the remedy."""


def parse_number(cell: object, decimal: DecimalMark | None) -> float:
    """`decimal` settles numbers that can be read two ways."""
    try:
        if isinstance(cell, float | Real) and not isinstance(cell, bool):
            value = float(cell)
        else:
            value = _parse_text(str(cell), decimal)
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        remedy = "Write a finite number, with no unit."
        raise CellError(f"{str(cell)[:40]!r} is not a number.", remedy)
    return value


def plain_numbers(cells: Sequence[Any], decimal: DecimalMark | None) -> list[float | None] | None:
    """A whole column at once, if it holds nothing but bare numbers and gaps."""
    try:
        text = "\n".join(cells)
        if re.search(rf"[^0-9eE+\-\n{decimal or ''}]", text) or text.count("\n") >= len(cells):
            return None
        return [float(cell) if cell else None for cell in text.replace(",", ".").split("\n")]
    except (TypeError, ValueError):
        return None


def decimal_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for cell in cells:
        if (parts := _parts(cell)) and not _TWO_READINGS.fullmatch(parts[2]):
            marks.add(_own_decimal_mark(parts[2]))
    return {mark for mark in marks if mark}


def _parts(text: str) -> re.Match[str] | None:
    bare = _CURRENCY.sub("", text).translate(_PLAIN_SPELLING).strip()
    return _NUMBER.fullmatch(f"-{bare[1:-1].strip()}" if re.fullmatch(r"\(.*\)", bare) else bare)


def _own_decimal_mark(digits: str) -> DecimalMark | None:
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0:
        return None
    repeated = digits.count(digits[last]) > 1
    return "." if (digits[last] == ".") != repeated else ","


def _parse_text(text: str, decimal: DecimalMark | None) -> float:
    parts = _parts(text)
    if not parts:
        raise ValueError(text)
    sign, digits, exponent, percent = parts.groups("")
    if exponent or not _TWO_READINGS.fullmatch(digits):
        decimal = _own_decimal_mark(digits) or "."
    elif decimal is None:
        readings = f"{digits[:-4]}{digits[-3:]} or {digits[:-4]}.{digits[-3:]}"
        remedy = 'Set files.decimal to "." or ",", whichever marks decimals here.'
        raise CellError(f"{text!r} could mean {readings}.", remedy)
    whole, _, fraction = digits.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdigit():
        raise ValueError(text)
    return float(f"{sign}{whole}.{fraction}e{int(exponent[1:] or 0) - 2 * len(percent)}")
