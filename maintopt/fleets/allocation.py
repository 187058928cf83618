"""From the assets' fronts to one plan for each, with a bound for the whole."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from maintopt.common.errors import some_of
from maintopt.economics.pricing import allowance
from maintopt.fleets.assets import FleetGoal, FleetProblem
from maintopt.fleets.choice import Knapsack
from maintopt.fleets.fronts import Front
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.goals.whole_front import Listed
from maintopt.selection.question.query import JUST_BELOW, PROOF
from maintopt.solving.backends import backend_named
from maintopt.solving.clock import Clock

# Budgets to try on one asset in one round.
_TRIES = 3
# Of an asset, from its weight and its hazard.
Loss = Callable[[float, float], float]


class Allocation(NamedTuple):
    """With no plans, `cause` says why, and a gap of 0 that this is proven."""

    plans: list[Listed] | None
    gap: float
    method: str
    cause: str | None = None
    # By asset, the budgets to try that could close the gap.
    wanted: dict[int, list[float]] | None = None


def most_hazard(target: float | None) -> float:
    return Goal("cost", None, target).query.most_hazard


def weighted_loss(weight: float, hazard: float) -> float:
    return -weight * math.expm1(-hazard)


def _negated_successes(weight: float, hazard: float) -> float:
    return -weight * math.exp(-hazard)


class Allocator:
    def __init__(self, fleet: FleetProblem, goal: FleetGoal, fronts: Sequence[Front]) -> None:
        self._fleet, self._goal, self._fronts = fleet, goal, fronts
        self._room, self._most = allowance(fleet.budget), most_hazard(goal.target)
        # Each asset's plans that reach the target, and the least that any such plan could cost.
        self._reaching = [[p for p in front.plans if p.hazard <= self._most] for front in fronts]
        self._prices = [*map(self._least_price, fronts, self._reaching)]

    def allocate(self, clock: Clock) -> Allocation:
        for asset, front in zip(self._fleet.assets, self._fronts, strict=True):
            if not front.plans:
                return _none(
                    f"{asset.name} has no plan. {front.cause}", front.least_cost == math.inf
                )
        if self._goal.objective == "count":
            cheapest = [front.plans[:1] for front in self._fronts]
            least = [front.least_cost for front in self._fronts]
            return (
                self._obstacle(cheapest, least, "The jobs that must be done cost")
                or self._most_assets()
            )
        subject = (
            "The jobs that must be done cost"
            if not self._goal.target
            else "For every asset to reach the target costs"
        )
        if obstacle := self._obstacle(self._reaching, self._prices, subject):
            return obstacle
        return self._cheapest() if self._goal.objective == "cost" else self._most_successes(clock)

    def _least_price(self, front: Front, reaching: list[Listed]) -> float:
        known = reaching[0].cost if reaching else math.inf
        if front.complete:
            return known
        return min(
            known,
            front.least_cost
            if self._goal.target is None
            else dict(front.prices).get(self._goal.target, 0.0),
        )

    def _obstacle(
        self, allowed: list[list[Listed]], least: list[float], subject: str
    ) -> Allocation | None:
        short = [index for index, plans in enumerate(allowed) if not plans]
        if short:
            best = (
                f"{self._fleet.assets[i].name} ({math.exp(-self._fronts[i].plans[-1].hazard):.6g})"
                for i in short
            )
            cause = f"The best plan found at any cost misses the target for {some_of([*best])}."
            return _none(cause, any(least[index] == math.inf for index in short))
        if (needed := math.fsum(plans[0].cost for plans in allowed)) > self._room:
            cause = f"{subject} {needed:,.12g}, and the budget is {self._fleet.budget:,.12g}."
            return _none(cause, math.fsum(least) > self._room)
        return None

    def _cheapest(self) -> Allocation:
        plans = [reaching[0] for reaching in self._reaching]
        cost = math.fsum(plan.cost for plan in plans)
        gap = (cost - math.fsum(self._prices)) / cost if cost else 0.0
        return Allocation(plans, gap, "each asset's cheapest plan that reaches the target")

    def _most_assets(self) -> Allocation:
        """Assets count alike, so the best are those that are cheapest to bring up to the target."""
        plans = [front.plans[0] for front in self._fronts]
        known = [reaching[0].cost if reaching else math.inf for reaching in self._reaching]
        raised = self._affordable([plan.cost for plan in plans], known)
        for index in raised:
            plans[index] = self._reaching[index][0]
        most = len(self._affordable([front.least_cost for front in self._fronts], self._prices))
        return Allocation(
            plans,
            (most - len(raised)) / max(len(raised), 1),
            "the assets that are cheapest to bring up to the target",
        )

    def _affordable(self, least: list[float], prices: list[float]) -> list[int]:
        extra = np.maximum(np.array(prices) - least, 0.0)
        order = np.argsort(extra, kind="stable")
        totals = math.fsum(least) + np.cumsum(extra[order], dtype=np.longdouble)
        return order[(totals <= self._room) & np.isfinite(totals)].tolist()

    def _most_successes(self, clock: Clock) -> Allocation:
        """To keep its digits, the loss is the failures or the negated successes: the fewer."""
        backend, budget, loss = backend_named(self._goal.solver), self._fleet.budget, weighted_loss
        real = self._options(loss)
        failures = sum(
            own[at][1] for own, at in zip(real, Knapsack(real, budget).quick(), strict=True)
        )
        if 2 * failures > sum(asset.weight for asset in self._fleet.assets):
            real = self._options(loss := _negated_successes)
        choice = Knapsack(real, budget).solve(backend, clock.share(0.5))
        plans = [own[option] for own, option in zip(self._reaching, choice.options, strict=True)]
        size, bound, wanted = abs(choice.loss), choice.bound, None
        if not all(front.complete for front in self._fronts):
            bound, wanted = self._hoped_for(real, loss, choice.loss - size * PROOF / 2, clock)
        gap = 0.0 if bound >= choice.loss else (choice.loss - bound) / size if size else 1.0
        method = f"MILP by {backend.name}, and merging, over the assets' plans"
        return Allocation(plans, gap, method, wanted=wanted)

    def _options(self, loss: Loss) -> list[list[tuple[float, float]]]:
        listed = zip(self._fleet.assets, self._reaching, strict=True)
        return [[(p.cost, loss(asset.weight, p.hazard)) for p in plans] for asset, plans in listed]

    def _hoped_for(
        self, real: list[list[tuple[float, float]]], loss: Loss, cutoff: float, clock: Clock
    ) -> tuple[float, dict[int, list[float]]]:
        """The least loss if each gap in a front held the best plan it could; and where to look."""
        options = []
        for asset, front, own, price in zip(
            self._fleet.assets, self._fronts, real, self._prices, strict=True
        ):
            hopes = (
                (max(start, price), loss(asset.weight, hazard), end)
                for start, hazard, end in front.hopes()
                if hazard <= self._most and end >= price
            )
            options.append(sorted([*((cost, value, cost) for cost, value in own), *hopes]))
        knapsack = Knapsack(
            [[option[:2] for option in listed] for listed in options], self._fleet.budget
        )
        hoped = knapsack.solve(backend_named(self._goal.solver), clock.share(0.1))
        regrets, floor = knapsack.regrets(knapsack.priced()[0])
        listed = [
            (asset, n, *option) for asset, own in enumerate(options) for n, option in enumerate(own)
        ]
        ranked = sorted(
            zip(regrets.tolist(), listed, strict=True),
            key=lambda pair: (hoped.options[pair[1][0]] != pair[1][1], pair[0]),
        )
        wanted: dict[int, list[float]] = defaultdict(list)
        for regret, (number, _, start, _, end) in ranked:
            if (
                floor + regret < cutoff
                and start < end * JUST_BELOW
                and len(wanted[number]) < 2 * _TRIES
            ):
                # A search just below a known plan finds the next one, or proves there is none.
                wanted[number] += [(start + end) / 2, end * JUST_BELOW] if end < math.inf else [end]
        return hoped.bound, dict(wanted)


def _none(cause: str, proven: bool) -> Allocation:
    return Allocation(None, 0.0 if proven else math.inf, "each asset's cheapest plans", cause)
