"""Problems with the user's input: where each one is, and what to do about it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Self

from maintopt.common.names import id_key

# Up to this many problems of one kind are each said in full.
MOST_ALIKE = 5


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
    # How many problems of its kind it stands for, itself among them.
    count: int = 1

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}".strip()
        return f"{self.place}: {text}" if str(self.place) else text

    def to_dict(self) -> dict[str, Any]:
        said = {"message": self.message, "remedy": self.remedy, "count": self.count}
        return {**asdict(self.place), **said}


def summarised(problems: Iterable[Problem]) -> list[Problem]:
    """With many of one kind said once. A kind has one column and one remedy."""
    kinds = defaultdict(list)
    for problem in dict.fromkeys(problems):
        remedy = re.sub(r"^Did you mean .*?\? ", "", problem.remedy)
        column = re.sub(r"\[\d+\]", "", problem.place.column or "")
        kinds[problem.place.file, problem.place.table, column, remedy].append(problem)
    return [
        p for kind in kinds.values() for p in (kind if len(kind) <= MOST_ALIKE else _once(kind))
    ]


def _once(alike: list[Problem]) -> list[Problem]:
    first, count = alike[0], sum(problem.count for problem in alike)
    rows = [f"row {problem.place.row}" for problem in alike[1:4] if problem.place.row]
    names = [name for p in alike[1:4] for name in re.findall("'.*?'", p.message)[:1]]
    next_ones = f"; the next are {', '.join(rows or names)}" if rows or names else ""
    message = f"{first.message} There are {count:,} like this{next_ones}."
    return [replace(first, message=message, count=count)]


class InputError(ValueError):
    """The input cannot be used. `problems` lists every fault found, each with its place."""

    def __init__(self, problems: Sequence[Problem], warnings: Sequence[str] = ()) -> None:
        super().__init__(tuple(problems), tuple(warnings))
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NoPlanError(InputError):
    """The input is sound, but an analysis needs a plan and none meets the limits."""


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
            raise InputError(summarised(self.problems), list(dict.fromkeys(self.warnings)))


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like `word`, ignoring case, if any is close."""
    # A name that could not be read is NaN, and has been reported.
    by_folded = {name.casefold(): name for name in known if isinstance(name, str)}
    key = id_key(word)
    if twin := next((name for name in by_folded.values() if id_key(name) == key), None):
        return twin
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str], otherwise: str) -> str:
    match = nearest(word, known)
    return f"Did you mean {match!r}? {otherwise}" if match else otherwise


def some_of(names: Sequence[str], shown: int = 5) -> str:
    """'a, b, c and 12 more', to keep a message about many things short."""
    listed = ", ".join(names[:shown])
    return listed if len(names) <= shown else f"{listed} and {len(names) - shown:,} more"
