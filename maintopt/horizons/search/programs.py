"""The choice of one column from each group, within the rows, as a linear or a mixed program."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.search.features import Columns, Features
from maintopt.horizons.search.losses import Losses
from maintopt.horizons.search.rows import Rows
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Row, Solution, Terms

# Solvers work to absolute tolerances, so sums are scaled to about these sizes.
_ROW_SIZE, _OBJECTIVE_SIZE = 1e4, 1e6


class Linear(NamedTuple):
    """A weight for each feature and then for each variable of the rows, and a constant."""

    weights: Floats
    constant: float


class Choice:
    """A plan's features are `base` and those of its columns. A lone column is a constant."""

    def __init__(
        self,
        rows: Rows,
        columns: Columns,
        used: Ints,
        lower: Floats,
        upper: Floats,
        base: Floats | float = 0.0,
    ) -> None:
        """It holds the rows that are `used`, with their variables from `lower` to `upper`.

        Any limits on the features there are left to the objective.
        """
        lower, upper = (side[columns.matrix.shape[1] :] for side in (lower, upper))
        self.program, self._columns, self._lower = Program(), columns, lower
        is_open = np.bincount(columns.group)[columns.group] > 1
        self._open = np.flatnonzero(is_open)[np.argsort(columns.group[is_open], kind="stable")]
        self._base = base + (~is_open) @ columns.matrix
        self._options = columns.matrix[self._open]
        self._add_choices(upper - lower, rows.whole)
        matrix, limits, _ = rows.arrays
        self._first_row = len(self.program.rows)
        self._scales = self.limit(matrix[used], limits[used])
        self._offset, self._unit = 0.0, 1.0

    def limit(self, matrix: Any, limits: Floats) -> Floats:
        """Adds rows, and gives the factor on each. One that cannot be broken is left out, as 0."""
        matrix, constants = self._over_variables(matrix)
        room, upper = limits - constants, np.array(self.program.upper)[: matrix.shape[1]]
        upper[: len(self._open)] = 1
        matrix.eliminate_zeros()
        size, row_of = np.abs(room), np.arange(len(room)).repeat(np.diff(matrix.indptr))
        np.maximum.at(size, row_of, np.abs(matrix.data))
        # A power of two, so that whole-numbered costs stay exact.
        scales = 2.0 ** np.rint(np.log2(_ROW_SIZE / np.maximum(size, 1e-100)))
        scales[(size >= 1) & (size <= _ROW_SIZE)] = 1.0
        scales[matrix.maximum(0) @ upper <= room] = 0.0
        variables, weights = (
            matrix.indices.tolist(),
            matrix.data * scales.repeat(np.diff(matrix.indptr)),
        )
        for row in np.flatnonzero(scales).tolist():
            own = slice(matrix.indptr[row], matrix.indptr[row + 1])
            limit = float(room[row] * scales[row])
            self.program.rows.append(Row(variables[own], weights[own].tolist(), limit, False))
        return scales

    def limit_columns(self, columns: Ints, most: int) -> None:
        """That no more than so many of these are taken."""
        (variables,) = np.nonzero(np.isin(self._open, columns))
        if len(variables) > most:
            self.program.add_row(variables, np.ones(len(variables)), most)

    def minimise(self, objective: Linear, expected: float) -> None:
        """`expected` is about the size of the optimum."""
        weights, constant = self._over_variables(sparse.csr_array(objective.weights[None]))
        self._offset = objective.constant + float(constant[0])
        self._unit = max(expected / _OBJECTIVE_SIZE, 1e-300)
        weights = np.clip(weights.toarray()[0] / self._unit, -1e15, 1e3 * _OBJECTIVE_SIZE)
        self.program.objective[: len(weights)] = weights.tolist()

    def drop_slight_weights(self) -> None:
        """A simplex solver can fail on weights that are lost in the rounding of the others."""
        weights = self.program.objective
        self.program.objective = [w * (abs(w) > 1e-9 * _OBJECTIVE_SIZE) for w in weights]

    def allow_breaches(self, fines: Floats) -> None:
        """Lets each of the rows used be broken by its largest weight, at its fine."""
        rows = self.program.rows[self._first_row :]
        breaches = self.program.add_variables(len(rows), 1e6, whole=False).tolist()
        for row, breach, fine in zip(rows, breaches, fines[self._scales > 0], strict=True):
            self.program.objective[breach] = float(fine / self._unit)
            row.weights.append(-max(map(abs, [*row.weights, row.limit])))
            row.variables.append(breach)

    def add_losses(self, features: Features, losses: Losses) -> None:
        """Adds each mission's loss to the objective, in pieces that fill up in their order."""
        program = self.program
        for mission, feature in enumerate(features.hazard.tolist()):
            low, pieces = losses.knots[mission][0], losses.pieces(mission)
            unit = max(losses.knots[mission][1], 1e-100) / _ROW_SIZE
            hazards = self._options[:, [feature]].toarray()[:, 0]
            filled = [int(program.add_variables(1, w / unit, whole=False)[0]) for w, _ in pieces]
            for variable, (_, slope) in zip(filled, pieces, strict=True):
                program.objective[variable] = slope * unit / self._unit
            for before, after in pairwise(filled):
                (is_full,) = program.add_variables(1).tolist()
                program.add_row([is_full, before], [program.upper[before], -1], 0)
                program.add_row([after, is_full], [1, -program.upper[after]], 0)
            weights = np.append(hazards / unit, -np.ones(len(filled)))
            room = (low - self._base[feature]) / unit
            program.add_row([*range(len(hazards)), *filled], weights, room + 1e-9 * _ROW_SIZE)
            self._offset += losses.loss(mission, low)

    def solve(self, backend: Backend, terms: Terms, clock: Clock) -> Solution:
        if any(not row.variables for row in self.program.rows):
            return Solution(bound=math.inf)
        if not self.program.objective:
            return Solution(np.empty(0), 0.0, np.empty(0))
        return backend.solve(self.program, terms, clock)

    def worth(self, solution: Solution) -> float:
        """What the program takes a solution to be worth."""
        if solution.values is None:
            return math.inf
        return self.value(float(solution.values @ self.program.objective))

    def value(self, solver_value: float) -> float:
        return self._offset + self._unit * solver_value

    def solver_gap(self, gap: float) -> float:
        return gap / self._unit

    def shares(self, values: Floats) -> Floats:
        """Of each column in a solution."""
        shares = np.ones(len(self._columns.group))
        shares[self._open] = values[: len(self._open)]
        return shares

    def point(self, values: Floats) -> Floats:
        """A solution's features, and then its variables of the rows."""
        features = self._base + values[: len(self._open)] @ self._options
        return np.append(features, self._lower + values[len(self._open) : self._width])

    def multipliers(self, prices: Floats) -> Floats:
        """For each of the rows used, in the objective's own terms."""
        found, is_there = np.zeros(len(self._scales)), self._scales > 0
        found[is_there] = np.maximum(-prices[self._first_row :][: is_there.sum()], 0.0)
        return found * self._scales * self._unit

    def _add_choices(self, ranges: Floats, wholes: list[bool]) -> None:
        program = self.program
        # The rows below keep each to 1. Were it a bound, a price could hide in it.
        program.add_variables(len(self._open), upper=2)
        for upper, whole in zip(ranges.tolist(), wholes, strict=True):
            program.add_variables(1, upper, whole)
        self._width = len(program.upper)
        edges = np.flatnonzero(np.diff(self._columns.group[self._open], prepend=-1, append=-1))
        for start, end in pairwise(edges.tolist()):
            program.add_row(range(start, end), [1.0] * (end - start), 1, exact=True)

    def _over_variables(self, matrix: Any) -> tuple[Any, Floats]:
        features, own = matrix[:, : len(self._base)], matrix[:, len(self._base) :]
        constants = features @ self._base + own @ self._lower
        return sparse.hstack([features @ self._options.T, own], format="csr"), constants
