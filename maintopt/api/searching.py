"""The arguments that every search for a plan takes, checked."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from maintopt.api.arguments import require_between, require_choice, require_count
from maintopt.selection.goals.objectives import Goal, Objective
from maintopt.selection.planning import make_plan
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System, without_evidence
from maintopt.uncertainty.variants import Variants

_MOST_DRAWS = 100_000


class Search:
    """Its clock starts when it is made, so that loading counts toward the time limit."""

    def __init__(
        self,
        solver: SolverName,
        time_limit: float,
        objective: Objective = "reliability",
        target: float | None = None,
        workers: int | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        require_choice("objective", objective, Objective)
        if target is not None:
            require_between("target", target, 0, 1, "a reliability from 0 to 1, such as 0.95")
        require_choice("solver", solver, SolverName)
        require_between("time_limit", time_limit, 0, math.inf, "a number of seconds, 0 or more")
        if workers is not None:
            require_count("workers", workers, least=1, most=1024)
        self.solver: SolverName = solver
        self.objective: Objective = objective
        self.target, self.workers = None if target is None else float(target), workers
        self.seconds = min(time_limit, 1e9)
        self.clock = Clock(self.seconds, interrupt=stop)

    def plan(
        self,
        system: System,
        explained: bool = True,
        share: float = 1.0,
        on_progress: Callable[[Plan], object] | None = None,
    ) -> Plan:
        """It may take this share of the time that is left."""
        clock = self.clock.share(share)
        return make_plan(
            system, self.objective, self.target, self.solver, clock, explained, None, on_progress
        )

    def variants(self, system: System, share: float = 1.0) -> Variants:
        """Together they get this share of the time left, and none over a tenth of the limit."""
        goal = Goal(self.objective, system.description.limits.budget, self.target)
        deadline = time.monotonic() + share * self.clock.left
        return Variants(without_evidence(system), goal, self.solver, self.seconds / 10, deadline)

    def with_draws(
        self, system: System, plan: Plan, draws: int | None, seed: int, share: float = 1.0
    ) -> Plan:
        if draws is None:
            return plan
        if self.clock.interrupted:
            return replace(
                plan, warnings=(*plan.warnings, "The run was interrupted before any draws.")
            )
        from maintopt.uncertainty.robustness import with_uncertainty

        variants = self.variants(system, share).following(plan)
        return with_uncertainty(system, variants, plan, draws, seed, self.workers, self.clock)


def require_draws(draws: int | None, seed: int) -> None:
    if draws is not None:
        require_count("uncertainty", draws, least=2, most=_MOST_DRAWS)
    require_count("seed", seed, least=0)
