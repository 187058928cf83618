"""Shares jobs among crews with CP-SAT, where quick rules cannot prove their schedule shortest."""

import math
from collections import Counter
from collections.abc import Sequence

from ortools.sat.python import cp_model

# CP-SAT is not trusted with rows that sum past 2^31.
_LARGEST_SUM = 1 << 29
# In CP-SAT's own measure of work, so that a slow machine finds the same schedule.
_EFFORT = 2.0


def solve_assignment(
    lengths: Sequence[int], crews: int, start: list[int], bound: int, seconds: float
) -> tuple[list[int], int]:
    """A crew for each job, and a bound on the finish. Jobs of one length are only counted."""
    # Rounding lengths down keeps the bound valid; the caller measures the schedule itself.
    unit = sum(lengths) // _LARGEST_SUM + 1
    coarse = [length // unit for length in lengths]
    started = Counter(zip(coarse, start, strict=True))

    model = cp_model.CpModel()
    finish = model.new_int_var(bound if unit == 1 else 0, sum(coarse), "")
    taken = {}
    for length, count in Counter(coarse).items():
        taken[length] = [model.new_int_var(0, count, "") for _ in range(crews)]
        model.add(sum(taken[length]) == count)
        for member in range(crews):
            model.add_hint(taken[length][member], started[length, member])
    for member in range(crews):
        model.add(sum(length * shares[member] for length, shares in taken.items()) <= finish)
    model.minimize(finish)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = _EFFORT
    solver.parameters.max_time_in_seconds = seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start, bound
    places = {
        length: [member for member in range(crews) for _ in range(solver.value(shares[member]))]
        for length, shares in taken.items()
    }
    proven = math.floor(solver.best_objective_bound + 1e-6) * unit
    return [places[length].pop() for length in coarse], max(bound, proven)
