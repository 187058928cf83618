"""How the user's tables were read, and where a default stood in for what they left out."""

from dataclasses import dataclass

from maintopt.common.errors import Place


@dataclass(frozen=True)
class ColumnRead:
    heading: str
    column: str
    # As the file gives it, or else as it is taken to be.
    unit: str | None = None
    conversion: str | None = None


@dataclass(frozen=True)
class TableRead:
    table: str
    file: str | None
    sheet: str | None
    rows: int
    columns: tuple[ColumnRead, ...]
    unused: tuple[str, ...]
    # Settings that would put some of the unused columns to use.
    suggestions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Branch:
    """A location or a component of the hierarchy. Each is listed before what is under it."""

    id: str
    name: str | None
    parent: str | None
    depth: int
    is_component: bool
    logic: str | None
    # It runs or waits in a standby, or is a part of its parent.
    role: str | None
    capacity: float | None


@dataclass(frozen=True)
class Blanks:
    """The rows of a table that give no value for one column."""

    column: str
    place: Place
    names: tuple[str, ...]
    rows: int
    # The unused headings that look as if they held it.
    lookalikes: tuple[str, ...]
