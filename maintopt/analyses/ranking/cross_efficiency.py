"""Each row judges every other by the weights that suit itself best; a score is the mean verdict."""

from typing import Literal, NamedTuple

import numpy as np

from maintopt.analyses.ranking.faces import Face, Least
from maintopt.analyses.ranking.literal import Constraints
from maintopt.analyses.ranking.simplex import StalledError, at_the_origin
from maintopt.analyses.ranking.vertices import all_corners
from maintopt.common.chances import Floats
from maintopt.common.progress import progress

Form = Literal["peg", "aggressive", "benevolent"]
# Past this many criteria, the corners are too many to list.
_FEW_CRITERIA = 6


class CrossEfficiency(NamedTuple):
    self_scores: Floats
    scores: Floats
    # The judges' mean weight on each criterion.
    weights: Floats
    # Row p's score under the weights of row k is at [p, k].
    matrix: Floats | None


def cross_efficiency(
    values: Floats, form: Form, literal: bool, keep_matrix: bool
) -> CrossEfficiency:
    """Each column's greatest value is 1, or it is all 0."""
    used = values.any(axis=0)
    # Sorted and without repeats, the rows give the same result whatever order they came in.
    rows, row_of, repeats = np.unique(
        values[:, used], axis=0, return_inverse=True, return_counts=True
    )
    own, scores = np.zeros((2, len(rows)))
    weights, matrix = np.zeros(values.shape[1]), np.zeros((len(rows),) * 2) if keep_matrix else None
    if used.any():
        whole, total = _all_weights(rows, literal), repeats @ rows
        rows = np.asfortranarray(rows)
        for judge, share in enumerate((repeats / len(values)).tolist()):
            if not judge % 20:
                progress.info("%d of %d rows have judged the others", judge, len(rows))
            try:
                own[judge], verdicts = _judged(whole, rows[judge], rows, total, form)
            except StalledError:
                own[judge], verdicts = _judged(Constraints(rows), rows[judge], rows, total, form)
            scores += share * verdicts.values
            weights[used] += share * verdicts.weights
            if matrix is not None:
                matrix[:, judge] = verdicts.values
    matrix = None if matrix is None else matrix[np.ix_(row_of, row_of)]
    return CrossEfficiency(own[row_of], scores[row_of], weights, matrix)


def _judged(
    whole: Face, judge: Floats, rows: Floats, total: Floats, form: Form
) -> tuple[float, Least]:
    """Weights that still tie are settled row by row, in the spirit of the form."""
    own, face = whole.maximising(judge)
    if form == "benevolent":
        negated, weights = face.maximising(total - judge)[1].least(-rows)
        return own, Least(-negated, weights)
    return own, (face if form == "peg" else face.maximising(judge - total)[1]).least(rows)


def _all_weights(rows: Floats, literal: bool) -> Face:
    if literal:
        return Constraints(rows)
    bounding = _undominated(rows)
    corners = all_corners(bounding) if rows.shape[1] <= _FEW_CRITERIA else None
    return corners or at_the_origin(bounding)


def _undominated(rows: Floats) -> Floats:
    """A row that another matches on every criterion limits no weights."""
    kept, left = [], rows[np.argsort(-rows.sum(axis=1), kind="stable")]
    while len(left):
        kept.append(left[0])
        left = left[(left > left[0]).any(axis=1)]
    return np.array(kept)
