"""What is to be ranked, and on what."""

from dataclasses import dataclass

from maintopt.common.chances import Floats


@dataclass(frozen=True, eq=False)
class Criteria:
    """`values` has a row per id and a column per name, graded already, and none below 0."""

    title: str
    ids: tuple[str, ...]
    labels: tuple[str | None, ...]
    names: tuple[str, ...]
    values: Floats
    less_is_more: tuple[str, ...] = ()
    # For AHP, one or neither. The weights add up to 1.
    weights: Floats | None = None
    pairwise: Floats | None = None
    warnings: tuple[str, ...] = ()
    # If not, the user has neither set up a ranking nor asked for one.
    is_asked_for: bool = True
