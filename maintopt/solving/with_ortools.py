"""Solves a program with OR-Tools: GLOP for its relaxation, and SCIP for the program itself."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Solution, Terms

# Past this, presolve and the search for a first basis take GLOP longer than they save.
_MANY_VARIABLES = 20_000
_SCIP_SETTINGS = """
misc/catchctrlc = FALSE
numerics/feastol = 1e-8
limits/absgap = {gap}
limits/totalnodes = {nodes}
presolving/maxrestarts = 0
separating/maxrounds = 0
separating/maxroundsroot = 3
"""


def _solve(program: Program, terms: Terms, clock: Clock) -> Solution:
    solver = pywraplp.Solver.CreateSolver("GLOP" if terms.relaxed else "SCIP")
    if solver.LoadModelFromProto(_as_proto(program, terms.relaxed)) or clock.out_of_time:
        return Solution()
    solver.SetTimeLimit(max(1, int(1000 * min(clock.left, 1e9))))
    parameters = pywraplp.MPSolverParameters()
    if terms.relaxed:
        # GLOP can cycle on a badly scaled program, and the search can do without its prices.
        steps = 1000 + 20 * (len(program.rows) + len(program.objective))
        settings = f"use_dual_simplex: true max_number_of_iterations: {steps}"
        if len(program.objective) > _MANY_VARIABLES:
            settings += " use_preprocessing: false initial_basis: NONE"
        solver.SetSolverSpecificParametersAsString(settings)
    else:
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
        settings = _SCIP_SETTINGS.format(gap=terms.gap, nodes=terms.most_nodes or -1)
        solver.SetSolverSpecificParametersAsString(settings)

    # On a thread of its own, so that this one can hear Ctrl-C.
    with ThreadPoolExecutor(max_workers=1) as thread:
        solving = thread.submit(solver.Solve, parameters)
        try:
            while wait([solving], timeout=0.05).not_done and not clock.interrupted:
                pass
        finally:
            while not solving.done():
                solver.InterruptSolve()
                wait([solving], timeout=0.05)
    if solving.result() == solver.INFEASIBLE:
        return Solution(bound=math.inf)
    if solving.result() not in (solver.OPTIMAL, solver.FEASIBLE):
        return Solution()
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    values = np.array(response.variable_value)
    if terms.relaxed:
        return Solution(values, prices=np.array(response.dual_value))
    return Solution(values, solver.Objective().BestBound())


def _as_proto(program: Program, relaxed: bool) -> Any:
    model = linear_solver_pb2.MPModelProto()
    for weight, upper, whole in program.variables():
        model.variable.add(
            lower_bound=0,
            upper_bound=upper,
            objective_coefficient=weight,
            is_integer=whole and not relaxed,
        )
    for row in program.rows:
        model.constraint.add(
            var_index=row.variables,
            coefficient=row.weights,
            lower_bound=row.limit if row.exact else -math.inf,
            upper_bound=row.limit,
        )
    return model


BACKEND = Backend("OR-Tools (SCIP)", _solve)
