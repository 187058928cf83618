"""The value of measuring each component before deciding, and what to do about the reading."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from maintopt.chances import Floats, Ints
from maintopt.condition.catalogue import degrades
from maintopt.condition.state import information
from maintopt.errors import some_of
from maintopt.results import Result, Table
from maintopt.scenario.components import Component
from maintopt.selection.plans import Plan
from maintopt.uncertainty.readings import Prospects, prospects
from maintopt.uncertainty.variants import Variants, Work, work_of
from maintopt.workers import each_done

# A plan must be better by more than the order of arithmetic could make it.
_BETTER = 1 - 1e-9
# A change of plan that gives less than this share of the value is left out of the rule.
_WORTH_SAYING = 1e-3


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


@dataclass(frozen=True)
class Inspected:
    id: str
    name: str | None
    value: float
    # The value is proven to be no more than this.
    value_bound: float
    chance_of_change: float
    inspection_cost: float | None
    pays: bool | None
    rule: str
    branches: tuple[Branch, ...]


@dataclass(frozen=True, kw_only=True)
class Inspection(Result):
    """`components` are best first. `plan` is the best one if nothing is inspected."""

    scenario: str
    currency: str
    objective: str
    status: str
    components: tuple[Inspected, ...]
    summary: str
    plan: Plan

    def _table(self) -> Table:
        header = ["id", "name", "value", "chance_of_change", "inspection_cost", "pays", "rule"]
        return header, [[getattr(c, name) for name in header] for c in self.components]


def is_worth_measuring(component: Component) -> bool:
    known_at = component.reading.age if component.reading else 0.0
    in_use = information(component) in ("unmeasured", "measured")
    return degrades(component.model) and in_use and component.age > known_at


def value_inspections(
    variants: Variants, plan: Plan, workers: int | None, most: int | None = None
) -> Inspection:
    """With `most`, only that many are valued: those that carry the most risk."""
    system = variants.system
    positions = [
        n for n, component in enumerate(variants.components) if is_worth_measuring(component)
    ]
    positions = positions if plan.cause is None else []
    if most and len(positions) > most:
        risk = system.circuit.birnbaum(system.now) * system.now.fails
        positions = sorted(sorted(positions, key=lambda position: -risk[position])[:most])
    search = partial(_inspected, variants, work_of(variants.system, plan))
    found = dict(each_done(search, positions, "components", workers))
    ranked = sorted(
        (found[index] for index in sorted(found)), key=lambda c: -float(f"{c.value:.9e}")
    )
    warnings = list(plan.warnings)
    scale = (plan.total_cost if plan.objective == "total-cost" else plan.failure_probability) or 0
    if loose := [c.id for c in ranked if c.value_bound > 1.01 * c.value + 1e-5 * scale]:
        warnings.append(
            f"The value of inspecting {some_of(loose)} is not proven to 1%, and may be higher. "
            "A longer --time-limit may settle it."
        )
    return Inspection(
        scenario=plan.scenario,
        currency=plan.currency,
        objective=plan.objective,
        status=plan.status,
        components=tuple(ranked),
        summary=_summary(ranked, plan),
        plan=plan,
        warnings=tuple(warnings),
    )


def _summary(ranked: list[Inspected], plan: Plan) -> str:
    if plan.cause:
        return f"There is no plan that a reading could change. {plan.cause}"
    if not ranked:
        return (
            "Nothing is uncertain that an inspection could settle: no working component has a "
            "level that is unmeasured or out of date."
        )
    if not ranked[0].value:
        return "No reading would change the plan, so no inspection is needed before deciding."
    if all(component.pays is False or not component.value for component in ranked):
        return "No inspection is worth what it costs."
    return f"Inspect {next(c.id for c in ranked if c.pays is not False)} first."


def _inspected(variants: Variants, plan: Work, position: int) -> Inspected:
    component, found = variants.components[position], prospects(variants, plan, position)
    losses = np.array([*found.losses.values()])
    best = np.where(losses.min(axis=0) < losses[0] * _BETTER, losses.argmin(axis=0), 0)
    gains = found.weights * (losses[0] - losses[best, np.arange(len(best))])
    value = float(gains.sum())
    # A gain below the rounding of the loss itself is none.
    value = value if value > 1e-9 * (found.weights @ losses[0]) else 0.0
    branches = _branches(variants, found, best, gains) if value else ()
    cost = component.inspection_cost
    return Inspected(
        id=component.id,
        name=component.name,
        value=value,
        value_bound=value + found.unproven,
        chance_of_change=float(found.weights[best > 0].sum()) if value else 0.0,
        inspection_cost=cost,
        pays=value > cost if cost is not None and variants.goal.objective == "total-cost" else None,
        rule=_rule(component.id, branches),
        branches=branches,
    )


def _branches(
    variants: Variants, found: Prospects, best: Ints, gains: Floats
) -> tuple[Branch, ...]:
    """By rising level. A stretch too rare to matter is shared out between its neighbours."""
    works, losses, levels = [*found.losses], [*found.losses.values()], found.levels
    stretches = np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1)
    stretches = [
        s for s in stretches if not best[s[0]] or gains[s].sum() >= _WORTH_SAYING * gains.sum()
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
        ends.append(float(np.interp(0.0, np.maximum.accumulate(lead), levels[span])))

    def changes(work: Work) -> tuple[Change, ...]:
        return tuple(Change(variants.components[owner].id, name) for owner, name in sorted(work))

    branches = []
    for stretch, (low, high) in zip(stretches, pairwise([*ends, None]), strict=True):
        if best[stretch[0]]:
            work, chance = works[best[stretch[0]]], float(found.weights[stretch].sum())
            branches.append(
                Branch(low, high, chance, changes(work - works[0]), changes(works[0] - work))
            )
    if levels[0] > levels[-1]:
        branches = [replace(branch, low=branch.high, high=branch.low) for branch in branches[::-1]]
    return tuple(branches)


def _rule(name: str, branches: tuple[Branch, ...]) -> str:
    if not branches:
        return "Keep the plan, whatever it reads."
    ends = {end for b in branches for end in (b.low, b.high) if end is not None}
    digits = next(
        (d for d in range(3, 12) if len({f"{end:.{d}g}" for end in ends}) == len(ends)), 12
    )

    def level(value: float) -> str:
        return f"{float(f'{value:.{digits}g}'):.12g}"

    clauses = []
    for branch in branches:
        if branch.low is not None and branch.high is not None:
            reads = f"reads {level(branch.low)} to {level(branch.high)}"
        elif branch.low is not None:
            reads = f"reads above {level(branch.low)}"
        else:
            reads = "is read at all" if branch.high is None else f"reads below {level(branch.high)}"
        clauses.append(f"If {name} {reads}, {_in_words(name, branch)}.")
    return " ".join([*clauses, "Otherwise keep the plan."])


def _in_words(name: str, branch: Branch) -> str:
    """The inspected component's own job comes first."""
    actions: dict[str, list[str]] = {}
    redone = {change.component for change in branch.add}
    dropped = [Change(c.component, "leave out") for c in branch.drop if c.component not in redone]
    for change in sorted([*branch.add, *dropped], key=lambda change: change.component != name):
        actions.setdefault(change.action, []).append(change.component)
    return "; ".join(f"{action} {some_of(names, 6)}" for action, names in actions.items())
