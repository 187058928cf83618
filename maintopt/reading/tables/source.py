"""A column before it is read."""

from collections.abc import Sequence
from dataclasses import dataclass

from maintopt.reading.cell_values import NumberWithUnit, is_blank


@dataclass
class Source:
    """One column as the file has it."""

    heading: str
    cells: Sequence[object]
    # From a row of units under the header.
    unit: str = ""
    is_hidden: bool = False


def with_unit(cell: object, unit: object) -> object:
    if is_blank(unit) or isinstance(cell, bool):
        return cell
    if isinstance(cell, int | float):
        return NumberWithUnit.of(cell, str(unit))
    if not isinstance(cell, str):
        return cell
    # A currency sign says less than the unit beside it, which may be thousands.
    number = cell.strip().rstrip("$€£¥ ")
    return f"{number} {unit}" if number.rstrip(".,-–")[-1:].isdigit() else cell
