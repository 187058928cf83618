"""Faces as the paper has them: a separate LP, through PuLP, for every question."""

from dataclasses import dataclass

import numpy as np

from maintopt.analyses.ranking.faces import Least
from maintopt.common.chances import Floats
from maintopt.common.errors import refusal
from maintopt.solving.backends import backend_named
from maintopt.solving.clock import Clock
from maintopt.solving.program import Program, Terms


@dataclass(frozen=True, eq=False)
class Constraints:
    rows: Floats
    # Objectives that are held at their best, each with that value.
    held: tuple[tuple[Floats, float], ...] = ()

    def maximising(self, objective: Floats) -> tuple[float, "Constraints"]:
        best = float(self._best_weights(-objective) @ objective)
        return best, Constraints(self.rows, (*self.held, (objective, best)))

    def least(self, rows: Floats) -> Least:
        points = np.array([self._best_weights(row) for row in rows])
        return Least((points * rows).sum(axis=1), points.mean(axis=0))

    def _best_weights(self, costs: Floats) -> Floats:
        # CBC reports eight digits, so a value that it gave may be a hair out of reach.
        for leeway in (0.0, 2e-8, 2e-7):
            # Each column has a row in which it is 1, so no weight can pass 1.
            program = Program()
            weights = program.add_variables(len(costs), whole=False)
            program.objective = (costs / (np.abs(costs).max() or 1.0)).tolist()
            for row in self.rows:
                program.add_row(weights, row, 1.0)
            for objective, best in self.held:
                size = np.abs(objective).max() or 1.0
                program.add_row(weights, -objective / size, -best / size + leeway)
            values = backend_named("pulp").solve(program, Terms(relaxed=True), Clock(1e9)).values
            if values is not None:
                return values
        raise refusal("CBC cannot solve one of the ranking's LPs.", "Round the criteria's values.")
