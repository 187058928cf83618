"""What a cell can hold, at every level of reading."""

import unicodedata
from dataclasses import dataclass
from typing import Self

# The unit of a cell that is shown as a percentage: its value is a fraction already.
FRACTION = "fraction"
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\ufeff")


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that has no value to give. It is an error only in a column that is used."""

    message: str
    remedy: str

    def __str__(self) -> str:
        return "#N/A"


class NumberWithUnit(float):
    """A number whose unit is shown by its cell's format, or stands in a cell beside it."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> Self:
        number = cls(value)
        number.unit = unit
        return number


def is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None or cell != cell


def normalised(text: str) -> str:
    """Text without the differences that cannot be seen."""
    if text.isascii():
        return text.strip()
    visible = unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
    return visible.encode(errors="replace").decode()
