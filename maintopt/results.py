"""What every result has in common: it is frozen, and turns into JSON or a table."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any

from maintopt.version import FILE_FORMAT

if TYPE_CHECKING:
    import pandas as pd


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
    def _table(self) -> tuple[list[str], list[list[Any]]]:
        """The main table's header and rows."""


def table_of(kind: type, records: tuple[Any, ...]) -> tuple[list[str], list[list[Any]]]:
    """A table with one row per record, and one column per field of the dataclass `kind`."""
    header = [field.name for field in fields(kind)]
    return header, [[getattr(record, name) for name in header] for record in records]


def to_json_value(value: Any) -> Any:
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
        return {field.name: to_json_value(getattr(value, field.name)) for field in fields(value)}
    return value


def defined(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
