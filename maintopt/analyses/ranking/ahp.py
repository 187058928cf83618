"""Weights for the analytic hierarchy process, from a matrix of pairwise comparisons."""

import numpy as np

from maintopt.common.chances import Floats

CONSISTENT = 0.1
# Saaty's mean consistency index of random matrices, from 3 criteria up.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)


def weights_of(pairwise: Floats) -> tuple[Floats, float]:
    """The principal eigenvector, and the consistency ratio."""
    values, vectors = np.linalg.eig(pairwise)
    principal, size = values.real.argmax(), len(pairwise)
    weights = np.abs(vectors[:, principal].real)
    if size < 3:
        return weights / weights.sum(), 0.0
    index = max(0.0, (values.real[principal] - size) / (size - 1))
    return weights / weights.sum(), float(
        index / _RANDOM_INDEX[min(size - 3, len(_RANDOM_INDEX) - 1)]
    )
