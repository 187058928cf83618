"""The solvers by name. Each is slow to import, so only the one that is asked for is."""

from typing import Literal

from maintopt.solving.program import Backend

SolverName = Literal["auto", "pulp", "ortools"]


def backend_named(solver: SolverName) -> Backend:
    if solver == "pulp":
        from maintopt.solving import with_pulp

        return with_pulp.BACKEND
    from maintopt.solving import with_ortools

    return with_ortools.BACKEND
