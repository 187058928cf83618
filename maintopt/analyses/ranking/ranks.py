"""From criteria to a ranking, and its result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from maintopt.analyses.ranking.ahp import CONSISTENT, weights_of
from maintopt.analyses.ranking.cross_efficiency import cross_efficiency
from maintopt.common import size_limits
from maintopt.common.chances import Floats, Ints
from maintopt.common.errors import refusal, some_of
from maintopt.common.results import Result, Table
from maintopt.scenario.criteria import Criteria

Method = Literal["peg", "aggressive", "benevolent", "ahp"]


@dataclass(frozen=True)
class Ranked:
    id: str
    name: str | None
    rank: int
    score: float
    self_score: float
    # The criteria that set it apart most, and how far each lifts it over the average row.
    drivers: tuple[str, ...]
    influence: Mapping[str, float]
    values: Mapping[str, float]
    dea_score: float
    dea_rank: int
    ahp_score: float | None
    ahp_rank: int | None


@dataclass(frozen=True, kw_only=True)
class Ranking(Result):
    """`ranking` is best first. `matrix[p][k]` is row p's score by k's weights, in that order."""

    scenario: str
    method: Method
    criteria: tuple[str, ...]
    less_is_more: tuple[str, ...]
    ranking: tuple[Ranked, ...]
    ahp_weights: Mapping[str, float] | None
    consistency_ratio: float | None
    rank_correlation: float | None
    matrix: tuple[tuple[float, ...], ...] | None

    def _table(self) -> Table:
        header = ["rank", "id", "name", "score", "self_score", "drivers"]
        header += ["dea_rank", "ahp_score", "ahp_rank"] if self.ahp_weights else []
        rows = [[*(getattr(r, name) for name in header), *r.values.values()] for r in self.ranking]
        judges = [f"by {row.id}" for row in self.ranking] if self.matrix else []
        for row, verdicts in zip(rows, self.matrix or (), strict=False):
            row.extend(verdicts)
        return [*header, *self.criteria, *judges], rows


def rank_rows(criteria: Criteria, method: Method, literal: bool, with_matrix: bool) -> Ranking:
    _check(criteria, method, with_matrix)
    names, values = criteria.names, _comparable(criteria)
    dea = cross_efficiency(values, "peg" if method == "ahp" else method, literal, with_matrix)
    weights, consistency = criteria.weights, None
    if criteria.pairwise is not None:
        weights, consistency = weights_of(criteria.pairwise)
    # The literal LPs give fewer digits, which must not split a tie.
    dea_ranks = _ranks(dea.scores, 1e-7 if literal else 1e-10)
    ahp = None if weights is None else values @ weights
    ahp_ranks = None if ahp is None else _ranks(ahp, 1e-12)
    scores, ranks, used = dea.scores, dea_ranks, dea.weights
    if method == "ahp":
        assert ahp is not None and ahp_ranks is not None and weights is not None
        scores, ranks, used = ahp, ahp_ranks, weights
    influence = (values - values.mean(axis=0)) * used
    order = np.argsort(ranks, kind="stable")
    lifts, given = influence.tolist(), criteria.values.tolist()
    ranking = tuple(
        Ranked(
            id=criteria.ids[row],
            name=criteria.labels[row],
            rank=int(ranks[row]),
            score=float(scores[row]),
            self_score=min(float(dea.self_scores[row]), 1.0),
            drivers=_drivers(names, lifts[row]),
            influence=dict(zip(names, lifts[row], strict=True)),
            values=dict(zip(names, given[row], strict=True)),
            dea_score=float(dea.scores[row]),
            dea_rank=int(dea_ranks[row]),
            ahp_score=None if ahp is None else float(ahp[row]),
            ahp_rank=None if ahp_ranks is None else int(ahp_ranks[row]),
        )
        for row in order.tolist()
    )
    matrix = None if dea.matrix is None else dea.matrix[np.ix_(order, order)].tolist()
    return Ranking(
        scenario=criteria.title,
        method=method,
        criteria=names,
        less_is_more=criteria.less_is_more,
        ranking=ranking,
        ahp_weights=None if weights is None else dict(zip(names, weights.tolist(), strict=True)),
        consistency_ratio=consistency,
        rank_correlation=None if ahp_ranks is None else _spearman(dea_ranks, ahp_ranks),
        matrix=None if matrix is None else tuple(map(tuple, matrix)),
        warnings=(*criteria.warnings, *_doubts(criteria, consistency)),
    )


def _check(criteria: Criteria, method: Method, with_matrix: bool) -> None:
    limit = size_limits.CROSS_MATRIX_ROWS if with_matrix else size_limits.RANKED_ROWS
    if len(criteria.ids) > limit:
        message = f"There are {len(criteria.ids):,} rows, past the limit of {limit:,}."
        raise refusal(message, "Leave out --matrix." if with_matrix else "Rank them in parts.")
    if method == "ahp" and criteria.weights is None and criteria.pairwise is None:
        remedy = (
            "Give --weight NAME=VALUE for each criterion, or ranking.weights or ranking.pairwise."
        )
        raise refusal("AHP needs weights.", remedy)


def _comparable(criteria: Criteria) -> Floats:
    """Each column with more meaning more important, and as a share of its greatest value."""
    values = criteria.values
    turned = np.isin(criteria.names, criteria.less_is_more)
    values = np.where(turned, (values.max(axis=0) - values) + values.min(axis=0), values)
    return values / np.where(values.any(axis=0), values.max(axis=0), 1.0)


def _ranks(scores: Floats, tie: float) -> Ints:
    """Equal scores share the best of their ranks."""
    order = np.argsort(-scores)
    drops = np.diff(scores[order], prepend=np.inf) < -tie * scores[order]
    return np.maximum.accumulate(drops * np.arange(1, len(scores) + 1))[np.argsort(order)]


def _spearman(first: Ints, second: Ints) -> float | None:
    if not np.ptp(first) or not np.ptp(second):
        return None
    middles = [ranks + (np.bincount(ranks)[ranks] - 1) / 2 for ranks in (first, second)]
    return float(np.corrcoef(middles[0], middles[1])[0, 1])


def _drivers(names: tuple[str, ...], lifts: list[float]) -> tuple[str, ...]:
    strongest = sorted(zip(map(abs, lifts), names, strict=True), key=lambda pair: -pair[0])
    return tuple(name for size, name in strongest[:3] if size > max(0.4 * strongest[0][0], 1e-12))


def _doubts(criteria: Criteria, consistency: float | None) -> list[str]:
    doubts, spreads = [], np.ptp(criteria.values, axis=0)
    flat = [name for name, spread in zip(criteria.names, spreads, strict=True) if not spread]
    if flat and criteria.is_asked_for and len(criteria.ids) > 1:
        doubts.append(f"{some_of(flat)}: every row has the same value, which tells none apart.")
    *others, last = criteria.values
    if (
        len(others) > 2
        and last.any()
        and np.allclose(np.sum(others, axis=0), last, rtol=1e-3, atol=0)
    ):
        doubts.append(
            f"{criteria.ids[-1]} is the sum of the rows above. If it is a total, remove it."
        )
    if consistency and consistency > CONSISTENT:
        doubts.append(
            f"The pairwise comparisons contradict each other: their consistency ratio is "
            f"{consistency:.2f}, and {CONSISTENT} is the usual limit. Go over them again."
        )
    return doubts
