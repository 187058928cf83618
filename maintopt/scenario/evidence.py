"""What has been observed of a type of component, and the model fitted to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from maintopt.common.chances import Bools, Floats, Ints


class Lifetimes(NamedTuple):
    """So many `units` were watched from the age `entry` until they failed, or were last seen.

    They last worked at the age `since`. It is before `time` where a failure was only found later.
    """

    time: Floats
    failed: Bools
    entry: Floats
    units: Floats
    since: Floats

    @property
    def found_failed(self) -> Bools:
        """Which rows are left- or interval-censored."""
        return self.since < self.time

    def pick(self, rows: list[int] | Bools) -> "Lifetimes":
        return Lifetimes._make(column[rows] for column in self)


class History(NamedTuple):
    """The readings at one point of a unit, between two replacements, by rising age."""

    unit: str
    age: Floats
    level: Floats
    # The row of the inspections table that each reading is in, or 0.
    row: Ints
    # If not, nobody knows when it was new, and its ages count from its first reading.
    age_is_known: bool = True
    # Its level when new, where the scenario says.
    initial: float | None = None
    point: str | None = None
    # How many readings each level is the mean of, where that is not always one.
    repeats: Ints | None = None

    @property
    def label(self) -> str:
        return f"{self.unit} ({self.point})" if self.point else self.unit


class Evidence(NamedTuple):
    lifetimes: Lifetimes | None = None
    histories: tuple[History, ...] = ()

    @property
    def is_empty(self) -> bool:
        return self.lifetimes is None and not self.histories


class Units(NamedTuple):
    """A typical age, and the change in level over it. A fit works in these, not the user's."""

    time: float
    level: float = 1.0
    # How far a step typically is from the mean one.
    scatter: float = 1.0


@dataclass(frozen=True)
class Candidate:
    """A model that `auto` tried. One that could not be fitted has a reason instead of an AIC."""

    model: str
    power_fitted: bool
    aic: float | None
    reason: str | None = None
    # Which of gauge_sd and speed_cv were fitted with it.
    terms: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Rival:
    """Other parameters for the same model, which differ in gauge noise or in unit speeds."""

    terms: tuple[str, ...]
    parameters: Mapping[str, float]
    # Whether the readings show these terms, or only cannot rule such values out.
    is_shown: bool


@dataclass(frozen=True, eq=False)
class FittedModel:
    type: str
    model: str
    # All of them, whether fitted or given.
    parameters: Mapping[str, float]
    fitted: tuple[str, ...]
    intervals: Mapping[str, tuple[float, float]]
    log_likelihood: float
    # The estimate and its covariance, in the coordinates that the fit works in.
    point: Floats
    covariance: Floats
    units: Units
    evidence: Evidence
    # What it rests on, such as "6 failures among 1,703 units".
    basis: str
    falling: bool = False
    reason: str | None = None
    candidates: tuple[Candidate, ...] = ()
    warnings: tuple[str, ...] = ()
    rivals: tuple[Rival, ...] = ()
    grades: tuple[str, ...] = ()
    # For a warning that one reading gives rise to, its row of the inspections table.
    rows: Mapping[str, int] = field(default_factory=dict)

    @property
    def aic(self) -> float:
        return 2 * len(self.fitted) - 2 * self.log_likelihood
