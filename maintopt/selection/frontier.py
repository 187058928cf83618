"""The non-dominated plans, from no spend to everything."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from maintopt.common.results import Result, Table
from maintopt.selection.explanations.forcing import price_of_forcing
from maintopt.selection.goals.frontier_search import Point, spread_points
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.whole_front import Listed, is_small, whole_front
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.plan_making import plan_of, what_is_forced
from maintopt.selection.planning import (
    plannability_warnings,
    require_plannable,
    unmet,
)
from maintopt.selection.plans import Plan, Status, job_numbers, starts_in
from maintopt.selection.question.what_ifs import unforced
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

_DEFAULT_POINTS = 50


@dataclass(frozen=True, kw_only=True)
class FrontierPoint(Plan):
    knee: bool


@dataclass(frozen=True, kw_only=True)
class Frontier(Result):
    """`points` rise in cost and reliability. `knee` is the position of the best compromise."""

    scenario: str
    currency: str
    time_unit: str
    status: Status
    complete: bool
    knee: int | None
    points: tuple[FrontierPoint, ...]
    cause: str | None = None
    # As on a plan. Each point is set against the best unforced one that costs no more.
    forcing: str | None = None
    unforced: "Frontier | None" = None

    def _table(self) -> Table:
        header = ["cost", "reliability", "failure_probability", "duration", "status", "gap", "knee"]
        rows = [
            [
                *(getattr(point, name) for name in header),
                tuple(f"{a.action} {a.component}" for a in point.actions),
            ]
            for point in self.points
        ]
        if self.forcing:
            rows = [[*row, point.forcing] for row, point in zip(rows, self.points, strict=True)]
        return [*header, "actions", *["forcing"] * bool(self.forcing)], rows


def make_frontier(
    system: System, points: int | None, budget: float | None, solver: SolverName, clock: Clock
) -> Frontier:
    """The scenario's own budget is what the frontier helps to choose, so only `budget` ends it."""
    if not system.forced:
        return frontier_of(system, points, budget, solver, clock)
    free = unforced(system)
    with clock.stopping_on_ctrl_c():
        own = frontier_of(system, points, budget, solver, clock.share(0.4))
        priced = tuple(_with_prices(own.points, free, solver, clock.share(0.5)))
        whole = frontier_of(free, points, budget, solver, clock)
    forcing = what_is_forced(system)
    if pairs := [(point, point.unforced) for point in priced if point.unforced]:
        most = max((a.failure_probability or 0) - (b.failure_probability or 0) for a, b in pairs)
        is_proven = sum(rival.status == "optimal" for _, rival in pairs) == len(priced)
        forcing = (
            f"{forcing} Against the best unforced plan{' found' * (not is_proven)} for the same "
            f"money, these plans carry up to {100 * max(most, 0):.3g} percentage points more risk."
        )
    return replace(own, points=priced, forcing=forcing, unforced=whole)


def _with_prices(
    points: Sequence[FrontierPoint], free: System, solver: SolverName, clock: Clock
) -> Iterator[FrontierPoint]:
    limits = free.description.limits.model_copy(update={"budget": None})
    optimiser = Optimiser(free, limits, solver)
    for done, point in enumerate(points):
        if not clock.out_of_time:
            optimiser.ledger.evaluate(job_numbers(free, point), like=starts_in(point))
            goal = Goal("reliability", point.cost)
            answer = pursue(optimiser, goal, clock.share(min(1, 2 / (len(points) - done))))
            if answer.best:
                rival = plan_of(free, goal, answer.best, answer.gap, optimiser.method)
                forcing = f"{point.forcing} {price_of_forcing(point, rival)}"
                point = replace(point, forcing=forcing, unforced=rival)
        yield point


def frontier_of(
    system: System, points: int | None, budget: float | None, solver: SolverName, clock: Clock
) -> Frontier:
    """With nothing said of the price of any forced jobs."""
    require_plannable(system)
    description, goal = system.description, Goal("reliability", budget)
    optimiser = Optimiser(system, description.limits.model_copy(update={"budget": budget}), solver)
    small = is_small(optimiser)
    wanted = points or (math.inf if small else _DEFAULT_POINTS)

    found: list[Point] = []
    complete, cause = False, None
    with clock.stopping_on_ctrl_c():
        cheapest = pursue(optimiser, replace(goal, objective="cost"), clock)
        if cheapest.best is None:
            failure = unmet(optimiser, goal, cheapest.bound == math.inf, clock)
            status, cause = failure.status, failure.cause
        elif small and (listed := whole_front(optimiser, clock)):
            outcomes = (
                optimiser.ledger.evaluate(p.jobs, clock.left / 4) for p in _thinned(listed, wanted)
            )
            found, complete = [Point(outcome, 0.0) for outcome in outcomes], len(listed) <= wanted
        else:
            found, complete = spread_points(optimiser, cheapest.best.cost, wanted, clock)

    knee, method = _knee(found), optimiser.method
    plans = [plan_of(system, goal, point.outcome, point.gap, method) for point in found]
    warnings = [*plannability_warnings(system), *clock.mishaps]
    if found:
        status = "optimal" if all(plan.status == "optimal" for plan in plans) else "feasible"
    if found and (status == "feasible" or (len(found) < wanted and not complete)):
        warnings.append(
            "The search stopped before it found and proved every point. Raise --time-limit."
        )
    return Frontier(
        scenario=description.name,
        currency=description.currency,
        time_unit=description.time_unit,
        status=status,
        complete=complete and status == "optimal",
        knee=knee,
        points=tuple(
            FrontierPoint(**vars(plan), knee=index == knee) for index, plan in enumerate(plans)
        ),
        cause=cause,
        forcing=what_is_forced(system),
        warnings=tuple(warnings),
    )


def _thinned(points: list[Listed], wanted: float) -> list[Listed]:
    """Keeps both ends, and then always the point furthest in cost from those kept."""
    if len(points) <= wanted:
        return points
    costs = np.array([point.cost for point in points])
    kept, distance = [0], costs - costs[0]
    while len(kept) < wanted:
        kept.append(int(distance.argmax()))
        distance = np.minimum(distance, np.abs(costs - costs[kept[-1]]))
    return [points[index] for index in sorted(kept)]


def _knee(points: list[Point]) -> int | None:
    """The point furthest above the straight line from the first to the last."""
    if len(points) < 2:
        return 0 if points else None
    first = points[0].outcome
    spend = np.array([point.outcome.cost - first.cost for point in points])
    gain = np.array([point.outcome.chances.gain_over(first.chances) for point in points])
    lead = gain * spend[-1] - spend * gain[-1]
    return 1 + int(lead[1:].argmax())
