"""Numbers as spreadsheets write them: with units, separators and either decimal mark."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, Literal, NamedTuple

from maintopt.reading.cell_values import NumberWithUnit
from maintopt.reading.files.grid import DAY_ZERO_1900
from maintopt.reading.tables.units import MONEY, TIME, is_plain_money, parse_unit

DecimalMark = Literal[".", ","]

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>[^\d\s.,+(-]+\.?(?!(?<=\W\.)\d))? ?(?P<inner_sign>[+-]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d., ]*\d)?)(?:[.,]-{0,2}(?!\d))?(?P<exponent>[eE][+-]?\d+)?"
    r" ?(?P<after>(?:[^\d\s.,+-]|1/).*)?"
)
_CLOCK = re.compile(
    r"(?:(\d+) ?d(?:ays?)?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?hr?s?)?"
)
_SEVERAL_TIMES = re.compile(r"(\d+) ?([a-z]+)[ ,]*")
# 1,234 and 1.234 could each be about one, or about a thousand.
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([., ])\d{2,3}(?:\1\d{2,3})*)(?<=\d{3})")
_PLAIN_SPELLING = str.maketrans("\u2212\u2013\u2014\u00a0\u202f\u2009'’", "---     ")
# Full-width digits and marks, as East Asian keyboards type them.
_PLAIN_SPELLING |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DAY = datetime.timedelta(days=1)


class CellError(Exception):
    """What is wrong with a cell, and the remedy."""


class Quantity(NamedTuple):
    value: float
    # As written, which may be no unit that is known.
    unit: str = ""


def parse_quantity(cell: object, decimal: DecimalMark | None) -> Quantity:
    """`decimal` settles numbers that can be read two ways."""
    try:
        if isinstance(cell, NumberWithUnit):
            quantity = Quantity(float(cell), cell.unit if parse_unit(cell.unit) else "")
        elif isinstance(cell, float | Real) and not isinstance(cell, bool):
            quantity = Quantity(float(cell))
        elif (hours := _hours_in(cell)) is not None:
            quantity = Quantity(hours, "h")
        else:
            quantity = _parse_text(str(cell), decimal)
    except (ValueError, OverflowError):
        quantity = Quantity(math.nan)
    if not math.isfinite(quantity.value):
        raise not_a_number(cell)
    return quantity


def parse_number(cell: object, decimal: DecimalMark | None) -> float:
    """For a number of no particular kind, which may still be money or a percentage."""
    value, written = parse_quantity(cell, decimal)
    if written == "%":
        return scaled(value, 0.01)
    if written and not isinstance(cell, float) and not is_plain_money(written):
        raise not_a_number(cell)
    return value


def not_a_number(cell: object) -> CellError:
    return CellError(f"{str(cell)[:40]!r} is not a number.", "Write one finite number.")


def scaled(value: float, factor: float) -> float:
    """Without the binary rounding, so that 7% is 0.07 and 90 minutes are 1.5 hours."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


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
    marks = {_mark_shown(parts) for cell in cells if (parts := _parts(cell))}
    return {mark for mark in marks if mark}


def digits_of(cell: str) -> str:
    """With their separators, but with no sign or unit. Empty if the cell is not a number."""
    parts = _parts(cell)
    return parts["digits"] if parts else ""


def has_two_readings(cell: str) -> bool:
    parts = _parts(cell)
    return bool(parts and _TWO_READINGS.fullmatch(parts["digits"]) and not _mark_shown(parts))


def _parts(text: str) -> re.Match[str] | None:
    bare = text.translate(_PLAIN_SPELLING).strip()
    if negative := re.fullmatch(r"(\D*)\((.*\d.*)\)(\D*)|(.*\d) ?-", bare):
        # Accounts put a loss in brackets, and SAP puts the minus sign last.
        bare = "-" + " ".join(part.strip() for part in negative.groups() if part)
    return _NUMBER.fullmatch(bare)


def _mark_shown(parts: re.Match[str]) -> DecimalMark | None:
    digits, following = parts["digits"], parts.string[parts.end("digits") :]
    if following[:2] in (",-", ".-"):
        return "," if following[0] == "," else "."
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0 or (_TWO_READINGS.fullmatch(digits) and not parts["exponent"]):
        return None
    repeated = digits.count(digits[last]) > 1
    return "." if (digits[last] == ".") != repeated else ","


def _parse_text(text: str, decimal: DecimalMark | None) -> Quantity:
    parts = _parts(text)
    if not parts or (parts["sign"] and parts["inner_sign"]):
        raise ValueError(text)
    digits, before = parts["digits"], parts["before"] or ""
    if before and not ((money := parse_unit(before)) and money.dimension == MONEY):
        raise ValueError(text)
    if not has_two_readings(text):
        decimal = _mark_shown(parts) or "."
    elif decimal is None:
        readings = f"{digits[:-4]}{digits[-3:]} or {digits[:-4]}.{digits[-3:]}"
        remedy = 'Set files.decimal to "." or ",", whichever marks decimals here.'
        raise CellError(f"{text!r} could mean {readings}.", remedy)
    whole, _, fraction = digits.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdigit():
        raise ValueError(text)
    sign, after = parts["sign"] or parts["inner_sign"], (parts["after"] or "").strip()
    # In $5 USD, the code says all that the sign does.
    unit = after if before and (code := parse_unit(after)) and code.currencies else before + after
    return Quantity(float(f"{sign}{whole}.{fraction}{parts['exponent'] or ''}"), unit)


def _hours_in(cell: object) -> float | None:
    """A length of time as a clock shows it, such as 04:30; or in parts, such as 1 d 4 h."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        # Excel shows a time of a day or more as a date in 1900.
        cell = cell - datetime.datetime.combine(DAY_ZERO_1900, datetime.time()) - _DAY
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    text = str(cell).strip().lower()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    text = re.sub(r"(?<=h)( ?\d+ ?)m$", r"\1min", text.removeprefix("pt"))
    if not re.fullmatch(f"(?:{_SEVERAL_TIMES.pattern}){{2,4}}", text):
        return None
    parts = [(float(n), parse_unit(word)) for n, word in _SEVERAL_TIMES.findall(text)]
    if all(unit and unit.dimension == TIME for _, unit in parts):
        return sum(number * unit.size for number, unit in parts if unit)
    return None
