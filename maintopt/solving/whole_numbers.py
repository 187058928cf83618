"""A program as a CP-SAT model, which takes only whole numbers.

No variable is negative, so rounding every weight down loses no solution and raises no value. The
model's bound is therefore one on the program.
"""

import math
from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from maintopt.solving.program import Program

# No sum passes this, so each is exact as a float too.
_LARGEST = 2**44


class WholeProgram:
    """Every variable of the program must be whole."""

    def __init__(self, program: Program, ceiling: float) -> None:
        """Only solutions whose objective is at most `ceiling` are wanted."""
        self.model, self._upper = cp_model.CpModel(), np.floor(program.upper)
        self.variables = [self.model.new_int_var(0, int(upper), "") for upper in self._upper]
        for row in program.rows:
            self._at_most(row.variables, row.weights, row.limit)
            if row.exact:
                self._at_most(row.variables, [-weight for weight in row.weights], -row.limit)
        every = range(len(self.variables))
        self._at_most(every, program.objective, ceiling)
        objective, self._scale = self._scaled(every, program.objective)
        self.model.minimize(objective)

    def bound(self, solver: cp_model.CpSolver) -> float:
        return solver.best_objective_bound / self._scale

    def _at_most(self, variables: Sequence[int], weights: Sequence[float], limit: float) -> None:
        total, scale = self._scaled(variables, weights)
        if limit * scale < 2 * _LARGEST:
            self.model.add(total <= math.floor(max(limit * scale, -2 * _LARGEST)))

    def _scaled(
        self, variables: Sequence[int], weights: Sequence[float]
    ) -> tuple[cp_model.LinearExpr, float]:
        """The scale is a power of two, so that multiplying by it rounds nothing."""
        factors = np.array(weights, dtype=float)
        reach = float(np.abs(factors) @ np.maximum(self._upper[list(variables)], 1))
        scale = 2.0 ** math.floor(math.log2(_LARGEST / max(reach, 1e-100)))
        if scale > 1 and (factors == np.floor(factors)).all():
            scale = 1.0
        whole = np.floor(factors * scale).astype(np.int64).tolist()
        terms = [self.variables[variable] for variable in variables]
        return cp_model.LinearExpr.weighted_sum(terms, whole), scale
