"""What every result has in common: it is frozen, and turns into JSON or a table."""

import datetime
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from maintopt.common.version import FILE_FORMAT

if TYPE_CHECKING:
    import pandas as pd

Table = tuple[list[str], list[list[Any]]]


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON: None for undefined, and "inf" for infinite."""
        return {"format": FILE_FORMAT, **to_json_value(self)}

    def to_frame(self) -> "pd.DataFrame":
        """The result's main table."""
        import pandas as pd

        header, rows = self._table()
        return pd.DataFrame(rows, columns=header)

    @abstractmethod
    def _table(self) -> Table:
        """The main table's header and rows."""

    def _parts(self) -> tuple[Any, ...]:
        """Dataclasses within it whose figures count as its own."""
        return ()

    def _figures(self) -> list[list[Any]]:
        """The key and value of everything that is not a table, and then the warnings."""
        values = [
            (field.name, getattr(part, field.name))
            for part in (self, *self._parts())
            for field in fields(part)
        ]
        plain = [[key, value] for key, value in values if isinstance(value, str | int | float)]
        plain += [
            [f"{key}_{end}", v]
            for key, pair in values
            if _is_an_interval(pair)
            for end, v in zip(("low", "high"), pair, strict=True)
        ]
        return [*plain, *(["warning", warning] for warning in self.warnings)]

    def _sheets(self) -> dict[str, Table]:
        more = {title: table for title, table in self._more_tables().items() if table[1]}
        return {"table": self._table(), "summary": (["key", "value"], self._figures()), **more}

    def _more_tables(self) -> dict[str, Table]:
        """What a workbook holds beside the main table."""
        return {}

    def _repr_html_(self) -> str:
        """How a notebook shows it. The classes keep a name with $ in it from being typeset."""
        import pandas as pd

        figures = pd.DataFrame(self._figures()).to_html(header=False, index=False)
        table = self.to_frame().to_html(index=False, max_rows=60, na_rep="")
        return f'<div class="tex2jax_ignore mathjax_ignore">{figures}{table}</div>'


def _is_an_interval(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], float)


def table_of(kind: type, records: tuple[Any, ...]) -> Table:
    """A table with one row per record, and one column per field of the dataclass `kind`."""
    header = [field.name for field in fields(kind)]
    return header, [[getattr(record, name) for name in header] for record in records]


def to_json_value(value: Any) -> Any:
    if (
        value is None
        or type(value) in (str, bool)
        or (type(value) is float and math.isfinite(value))
    ):
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if math.isinf(value):
            return "inf" if value > 0 else "-inf"
        return None if math.isnan(value) else float(value)
    if isinstance(value, int) and value > 10**308:
        return "inf"  # as a count of cut sets can be, to any reader of JSON
    if isinstance(value, tuple | list):
        return [to_json_value(item) for item in value]
    if isinstance(value, Mapping):
        return {key: to_json_value(item) for key, item in value.items()}
    if is_dataclass(value):
        kind: type = type(value)
        return {name: to_json_value(getattr(value, name)) for name in _keys_of(kind)}
    if isinstance(value, datetime.date | datetime.time):
        return None if str(value) == "NaT" else value.isoformat()
    # A user's own column may hold anything that a workbook or a data frame can.
    return value if isinstance(value, str | int | None) else str(value)


@cache
def _keys_of(record: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(record) if not field.name.startswith("_"))


def defined(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
