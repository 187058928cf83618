"""Keeps, out of a stream of groups, the best few and those that no other group dominates."""

from typing import Literal

import numpy as np

from maintopt.analyses.groups.enumeration import Scores
from maintopt.common.chances import Floats, Ints, comparable
from maintopt.economics.jobs import NO_JOB

Measure = Literal["rim", "rim_c"]


def _key(scores: Floats) -> Floats:
    """An undefined score ranks last."""
    return comparable(np.where(np.isnan(scores), -np.inf, scores))


def joined(batches: list[Scores]) -> Scores:
    size = max(batch.jobs.shape[1] for batch in batches)
    columns = zip(*(batch.widened(size) for batch in batches), strict=True)
    return Scores._make(np.concatenate(column) for column in columns)


def best_first(scores: Scores, by: Measure) -> Ints:
    """Ties go to the cheaper group, then the smaller, then the earlier in the input."""
    size = (scores.jobs != NO_JOB).sum(axis=1)
    return np.lexsort((*scores.jobs.T[::-1], size, scores.cost, -_key(getattr(scores, by))))


class Leaders:
    """The best `count` groups so far; all of them if `count` is 0."""

    def __init__(self, count: int, by: Measure) -> None:
        self._count, self._by = count, by
        self._batches: list[Scores] = []
        self._entry = -np.inf

    def consider(self, scores: Scores) -> None:
        if not self._count:
            self._batches.append(scores)
            return
        key = _key(getattr(scores, self._by))
        if len(key) > self._count:
            self._entry = max(self._entry, np.partition(key, -self._count)[-self._count])
        self._batches.append(scores.pick(key >= self._entry))
        self._batches = [self.ranked()]

    def ranked(self) -> Scores:
        scores = joined(self._batches)
        return scores.pick(best_first(scores, self._by)[: self._count or None])


class Undominated:
    """One group for each pair of RIM and RIM_c that no group so far beats, by falling RIM."""

    def __init__(self, first: Scores) -> None:
        self.scores = first.pick(np.empty(0, dtype=np.intp))

    def consider(self, scores: Scores) -> None:
        scores = joined([self.scores, scores.pick(self.holds(scores))])
        scores = scores.pick(best_first(scores, "rim"))
        order = np.lexsort((-_key(scores.rim_c), -_key(scores.rim)))
        ratio = _key(scores.rim_c[order])
        best_before = np.maximum.accumulate(np.concatenate([[-np.inf], ratio]))[:-1]
        self.scores = scores.pick(order[ratio > best_before])

    def holds(self, scores: Scores) -> Ints:
        """The rows of `scores` that have a RIM_c, and that no group so far dominates."""
        rim, ratio = _key(scores.rim), _key(scores.rim_c)
        front_rim = np.concatenate([[np.inf], _key(self.scores.rim)])
        front_ratio = np.concatenate([[-np.inf], _key(self.scores.rim_c)])
        rival = np.searchsorted(-front_rim, -rim, side="right") - 1
        level = (ratio == front_ratio[rival]) & (rim == front_rim[rival])
        return np.flatnonzero((ratio > front_ratio[rival]) | level)
