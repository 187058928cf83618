"""Which plan to follow at which reading, as data and in words."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.uncertainty.prospects import Prospects
from maintopt.uncertainty.variants import Variants, Work

# A change of plan that gives less than this share of the value is left out of the rule.
_WORTH_SAYING = 1e-3
# Past this many changes in all, a rule names only the inspected component's own.
_MOST_NAMED = 8


@dataclass(frozen=True)
class Change:
    component: str
    action: str


@dataclass(frozen=True)
class Branch:
    """What to change if the reading is between `low` and `high`. None leaves that end open."""

    low: float | None
    high: float | None
    probability: float
    add: tuple[Change, ...]
    drop: tuple[Change, ...]
    # For a graded component, those whose positions are between the two.
    grades: tuple[str, ...] = ()


def branches_of(
    variants: Variants, found: Prospects, best: Ints, gains: Floats, grades: tuple[str, ...]
) -> tuple[Branch, ...]:
    """By rising level. A stretch too rare to matter is shared out between its neighbours."""
    works, losses, levels = [*found.losses], [*found.losses.values()], found.levels
    stretches = np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1)
    stretches = [
        s
        for s in stretches
        if grades or not best[s[0]] or gains[s].sum() >= _WORTH_SAYING * gains.sum()
    ]
    stretches = [
        np.concatenate([*alike])
        for _, alike in groupby(stretches, key=lambda stretch: best[stretch[0]])
    ]
    ends: list[float | None] = [None]
    for before, after in pairwise(stretches):
        # Where the two plans' losses cross.
        span = np.s_[before[-1] : after[0] + 1]
        lead = (losses[best[before[-1]]] - losses[best[after[0]]])[span]
        crossing = np.interp(0.0, np.maximum.accumulate(lead), levels[span])
        ends.append(float(levels[span].mean() if grades else crossing))

    def changes(work: Work) -> tuple[Change, ...]:
        return tuple(Change(variants.components[owner].id, name) for owner, name in sorted(work))

    branches = []
    for stretch, (low, high) in zip(stretches, pairwise([*ends, None]), strict=True):
        if best[stretch[0]]:
            work, chance = works[best[stretch[0]]], float(found.weights[stretch].sum())
            named = tuple(grades[int(level)] for level in levels[stretch]) if grades else ()
            branches.append(
                Branch(low, high, chance, changes(work - works[0]), changes(works[0] - work), named)
            )
    if levels[0] > levels[-1]:
        branches = [replace(branch, low=branch.high, high=branch.low) for branch in branches[::-1]]
    return tuple(branches)


def rule_in_words(name: str, branches: tuple[Branch, ...], has_points: bool) -> str:
    if not branches:
        return "Keep the plan, whatever it reads."
    is_brief = sum(len(branch.add) + len(branch.drop) for branch in branches) > _MOST_NAMED
    branches = _own_changes(name, branches) if is_brief else branches
    ends = {end for b in branches for end in (b.low, b.high) if end is not None}
    digits = next(
        (d for d in range(3, 12) if len({f"{end:.{d}g}" for end in ends}) == len(ends)), 12
    )

    def level(value: float) -> str:
        return f"{float(f'{value:.{digits}g}'):.12g}"

    clauses, subject = [], f"the worst point of {name}" if has_points else name
    for branch in branches:
        if branch.grades:
            reads = f"is graded {' or '.join(branch.grades)}"
        elif branch.low is not None and branch.high is not None:
            reads = f"reads {level(branch.low)} to {level(branch.high)}"
        elif branch.low is not None:
            reads = f"reads above {level(branch.low)}"
        else:
            reads = "is read at all" if branch.high is None else f"reads below {level(branch.high)}"
        steps = filter(None, [_in_words(name, branch), "plan again with that reading" * is_brief])
        clauses.append(f"If {subject} {reads}, {' and '.join(steps)}.")
    return " ".join([*clauses, "Otherwise keep the plan."])


def _own_changes(name: str, branches: tuple[Branch, ...]) -> tuple[Branch, ...]:
    """Without the other components' changes, and with neighbours that are then alike joined."""
    joined: list[Branch] = []
    for branch in branches:
        add, drop = (
            tuple(c for c in part if c.component == name) for part in (branch.add, branch.drop)
        )
        if joined and (joined[-1].high, joined[-1].add, joined[-1].drop) == (branch.low, add, drop):
            before = joined.pop()
            branch = replace(branch, low=before.low, grades=before.grades + branch.grades)
        joined.append(replace(branch, add=add, drop=drop))
    return tuple(joined)


def _in_words(name: str, branch: Branch) -> str:
    """The inspected component's own job comes first."""
    actions: dict[str, list[str]] = {}
    redone = {change.component for change in branch.add}
    dropped = [Change(c.component, "leave out") for c in branch.drop if c.component not in redone]
    for change in sorted([*branch.add, *dropped], key=lambda change: change.component != name):
        actions.setdefault(change.action, []).append(change.component)
    return "; ".join(f"{action} {', '.join(names)}" for action, names in actions.items())
