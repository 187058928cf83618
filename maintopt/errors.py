"""Problems with the user's input: where each one is, and what to do about it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Self


@dataclass(frozen=True)
class Place:
    """A spot in the input. For a setting, `column` is its dotted key."""

    file: str | None = None
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def at(self, column: str) -> Self:
        return replace(self, column=column)

    @property
    def _is_a_cell(self) -> bool:
        return bool(self.table or self.row) and "." not in (self.column or "")

    def __str__(self) -> str:
        parts = [self.file, self.table and f"table {self.table}", self.row and f"row {self.row}"]
        if self.column:
            parts.append(f"column {self.column}" if self._is_a_cell else self.column)
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Problem:
    place: Place
    message: str
    remedy: str

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}".strip()
        return f"{self.place}: {text}" if str(self.place) else text

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self.place), "message": self.message, "remedy": self.remedy}


class InputError(ValueError):
    """The input cannot be used. `problems` lists every fault found, each with its place."""

    def __init__(self, problems: Sequence[Problem], warnings: Sequence[str] = ()) -> None:
        super().__init__(tuple(problems), tuple(warnings))
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class FleetGivenError(InputError):
    """A fleet where one system is wanted. It ends the reading, as all else would follow from it."""

    @classmethod
    def at(cls, place: Place, sign: str) -> "FleetGivenError":
        return cls([Problem(place, f"{sign}, so this is a fleet.", "Plan it with maintopt fleet.")])


def refusal(message: str, remedy: str, place: Place | None = None) -> InputError:
    return InputError([Problem(place or Place(), message, remedy)])


@dataclass
class Findings:
    """Collects faults instead of raising them, so that the user sees all of them at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, place: Place, message: str, remedy: str) -> None:
        self.problems.append(Problem(place, message, remedy))

    def warn(self, place: Place, message: str, remedy: str = "") -> None:
        self.warnings.append(str(Problem(place, message, remedy)))

    def absorb(self, error: InputError) -> None:
        self.problems.extend(error.problems)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """A fault that ends the reading of one part leaves the other parts to be checked."""
        try:
            yield
        except FleetGivenError:
            raise
        except InputError as error:
            self.absorb(error)

    def raise_if_any(self) -> None:
        if self.problems:
            raise InputError(list(dict.fromkeys(self.problems)), self.warnings)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like `word`, ignoring case, if any is close."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str], otherwise: str) -> str:
    match = nearest(word, known)
    return f"Did you mean {match!r}? {otherwise}" if match else otherwise


def some_of(names: Sequence[str], shown: int = 5) -> str:
    """'a, b, c and 12 more', to keep a message about many things short."""
    listed = ", ".join(names[:shown])
    return listed if len(names) <= shown else f"{listed} and {len(names) - shown:,} more"
