"""The value of measuring each component before deciding, and what to do about the reading."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from maintopt.common.errors import some_of
from maintopt.common.results import Result, Table
from maintopt.condition.catalogue import has_a_threshold
from maintopt.condition.models.declaration import GAUGE_SD
from maintopt.condition.state import information
from maintopt.scenario.components import Component
from maintopt.selection.plans import Plan
from maintopt.uncertainty.entangled_readings import entangled_prospects
from maintopt.uncertainty.readings import prospects
from maintopt.uncertainty.rules import Branch, branches_of, rule_in_words
from maintopt.uncertainty.variants import Variants, Work, work_of

# A plan must be better by more than the order of arithmetic could make it.
_BETTER = 1 - 1e-9
# A value is slight below this share of the plan's risk or cost, if the plan so seldom changes too.
_SLIGHT, _SELDOM = 1e-3, 0.01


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
    """After a noisy reading, even one taken today, another still tells something."""
    is_exact = not component.parameters.get(GAUGE_SD)
    known_at = min(p.reading.age if p.reading and is_exact else 0.0 for p in component.points)
    in_use = information(component) in ("unmeasured", "measured")
    return has_a_threshold(component.model) and in_use and component.age > known_at


def value_inspections(
    variants: Variants, plan: Plan, workers: int | None, most: int | None = None
) -> Inspection:
    """Those that carry the most risk are valued first, until time or the count `most` runs out."""
    system = variants.system
    positions = [
        n for n, component in enumerate(variants.components) if is_worth_measuring(component)
    ]
    positions = positions if plan.cause is None else []
    risk = system.circuit.birnbaum(system.now) * system.now.fails
    for block in system.layout.blocks:
        risk[list(block.members)] = risk[block.events[0]] * system.alone.fails[list(block.members)]
    positions = sorted(positions, key=lambda position: -risk[position])[:most]
    search = partial(_inspected, variants.following(plan), work_of(variants.system, plan))
    done = variants.each_in_time(search, positions, "components", workers)
    found = {positions[index]: inspected for index, inspected in done}
    ranked = sorted((found[p] for p in sorted(found)), key=lambda c: -float(f"{c.value:.9e}"))
    summary, warnings = _summary(ranked, plan), list(plan.warnings)
    if missed := [variants.components[p].id for p in positions if p not in found]:
        late = f"Time ran out before {some_of(missed)} could be valued."
        summary = f"{summary} {late}" if ranked and ranked[0].value else late
        warnings.append(f"{late} Raise --time-limit.")
    if estimated := [found[p].id for p in found if system.is_entangled[p] and found[p].value]:
        warnings.append(
            f"The value of inspecting {some_of(sorted(estimated))} is an estimate from a few dozen "
            "readings, as it is for anything in a standby, a test, a common cause or a whole."
        )
    scale = _at_stake(plan)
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
        summary=summary,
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
    worthwhile = [c for c in ranked if c.pays is not False and not _is_slight(c, plan)]
    if not worthwhile and any(c.pays is False and not _is_slight(c, plan) for c in ranked):
        return "No inspection is worth what it costs."
    if not worthwhile:
        stake = "total cost" if plan.objective == "total-cost" else "risk"
        return (
            f"No reading is worth an inspection: each would gain under {_SLIGHT:.1%} of the plan's "
            f"own {stake}, and would seldom change the plan."
        )
    return f"Inspect {worthwhile[0].id} first."


def _at_stake(plan: Plan) -> float:
    return (plan.total_cost if plan.objective == "total-cost" else plan.failure_probability) or 0.0


def _is_slight(component: Inspected, plan: Plan) -> bool:
    """One that is known to pay for itself is not, however small its value."""
    is_small = component.value_bound < _SLIGHT * _at_stake(plan)
    return not component.value or (
        is_small and component.chance_of_change < _SELDOM and not component.pays
    )


def _inspected(variants: Variants, plan: Work, position: int) -> Inspected:
    search = entangled_prospects if variants.system.is_entangled[position] else prospects
    component, found = variants.components[position], search(variants, plan, position)
    losses = np.array([*found.losses.values()])
    best = np.where(losses.min(axis=0) < losses[0] * _BETTER, losses.argmin(axis=0), 0)
    gains = found.weights * (losses[0] - losses[best, np.arange(len(best))])
    value = float(gains.sum())
    # A gain below the rounding of the loss itself is none.
    value = value if value > 1e-9 * (found.weights @ losses[0]) else 0.0
    branches = branches_of(variants, found, best, gains, component.grades) if value else ()
    cost = component.inspection_cost
    return Inspected(
        id=component.id,
        name=component.name,
        value=value,
        value_bound=value + found.unproven,
        chance_of_change=float(found.weights[best > 0].sum()) if value else 0.0,
        inspection_cost=cost,
        pays=value > cost if cost is not None and variants.goal.objective == "total-cost" else None,
        rule=rule_in_words(component.id, branches, len(component.points) > 1),
        branches=branches,
    )
