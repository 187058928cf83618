"""Numbers, names and tables as plain text."""

import datetime
import math
import unicodedata
from collections.abc import Sequence

from rich.cells import cell_len

NOTHING = "-"
_NOT_XML = "\ufffe\uffff"


def printable(text: str) -> str:
    """Control characters in a user's text must not reach the terminal as commands."""
    if text.isprintable():
        return text
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Cs") or c in _NOT_XML else c for c in text
    )


def reliability(value: float | None) -> str:
    """Six decimals, and more where fewer would round it to 0 or to 1."""
    if value is None:
        return NOTHING
    if 0 < value < 1e-4:
        return f"{value:.3e}"
    nines = -math.floor(math.log10(1 - value)) if 0 < value < 1 else 0
    return f"{value:.{min(max(6, nines + 2), 16)}f}"


def small(value: float | None) -> str:
    """Four significant digits, for probabilities and ratios."""
    if value is None:
        return NOTHING
    if abs(value) >= 1e9:
        return f"{value:.3e}"
    return f"{value:,.0f}" if abs(value) >= 1e3 else "0" if value == 0 else f"{value:#.4g}"


def amount(value: float | None, unit: str = "") -> str:
    if value is None:
        return NOTHING
    text = f"{value:,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:.5g}"
    return f"{text} {unit if value == 1 else plural(unit)}".strip()


def interval(value: float, unit: str, hours_per_unit: float | None) -> str:
    """In years or months, where it is a whole number of them."""
    for name, hours in (("year", 8766), ("month", 730.5)):
        count = value * (hours_per_unit or 0) / hours
        if count and math.isclose(count, round(count)):
            return amount(round(count), name)
    return amount(value, unit)


def plural(unit: str) -> str:
    return f"{unit}s" if unit in ("hour", "day", "week", "month", "year") else unit


def share(value: float) -> str:
    return f"{100 * value:.2g}%" if value < 0.1 else f"{100 * value:.0f}%"


def chance(value: float, negligible: float = 0.0) -> str:
    """A percentage to two digits. It shows as 0% or 100% only if it is."""
    if 0 < abs(value) < negligible:
        return "≈0%"
    if 0.995 <= value < 1:
        return ">99%"
    if 0 < abs(value) < 1e-6:
        return f"{100 * value:.0e}%".replace("e-0", "e-")
    return f"{100 * value + 0.0:.0f}%" if abs(value) >= 0.0995 else f"{100 * value + 0.0:.2g}%"


def exact_percent(value: float) -> str:
    """For a figure that the user gave, which is not to be rounded."""
    return f"{100 * value:.6g}%"


def percent(value: float | None) -> str:
    """For a reader in a hurry. It shows as 0% or 100% only if it is."""
    if value is None:
        return NOTHING
    nearest_end = min(value, 1 - value)
    if nearest_end <= 0:
        return f"{value:.0%}"
    if value < 1e-6:
        return f"{100 * value:.0e}%"
    return f"{value:.{min(max(1, -math.floor(math.log10(nearest_end)) - 1), 14)}%}"


def title_of(id_: str, action: str | None, name: str | None) -> str:
    """Of a job, or with no action of a task."""
    title = f"{action[:1].upper()}{action[1:]} {id_}" if action else id_
    return f"{title}: {name}" if name else title


def moment(text: str, year: bool = False) -> str:
    """From ISO 8601 to 'Mon 14 Jun 06:00'."""
    return datetime.datetime.fromisoformat(text).strftime(f"%a %d %b{' %Y' * year} %H:%M")


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """`align` has < or > for each column. A column with nothing in it is left out."""
    cells = [[printable(cell) for cell in row] for row in rows]
    shown = [index for index in range(len(header)) if any(row[index] for row in cells)]
    widths = {i: max(cell_len(row[i]) for row in [header, *cells]) for i in shown}

    def line(row: Sequence[str]) -> str:
        padded = []
        for index, width in widths.items():
            space = " " * (width - cell_len(row[index]))
            padded.append(row[index] + space if align[index] == "<" else space + row[index])
        return f"  {'  '.join(padded)}".rstrip()

    heading = [line(header), line(["-" * widths.get(i, 0) for i in range(len(header))])]
    return (heading if any(header) else []) + [line(row) for row in cells]
