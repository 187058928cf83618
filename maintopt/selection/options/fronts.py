"""The options for one part of the system: the sets of jobs on it that are worth considering."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints, comparable
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance
from maintopt.selection.options.couplings import SLACK, Demand, Regime

# Comparing every pair of options takes the square of this many steps.
_MOST_COMPARED = 1200


@dataclass(frozen=True, eq=False)
class Front:
    """A Pareto front. An option is some jobs, or one option from each of some smaller fronts."""

    cost: Floats
    chances: Chances
    # Whether the part is out of service during the work; carried only where that matters.
    down: Bools
    # The sum of its jobs' precedence, which is 0 only for doing nothing.
    precedence: Ints
    demands: dict[Demand, Floats]
    # A row per option: its jobs, or else its option in each of `parts`.
    choices: Ints
    parts: tuple["Front", ...] = ()
    # For each component whose job other fronts depend on too, each option's job. All must agree.
    ties: dict[int, Ints] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def hazard(self) -> Floats:
        return self.chances.hazard

    @property
    def is_plain(self) -> bool:
        """Whether cost and chances are all that set the options apart."""
        return not self.demands and not self.ties and not self.down.any()

    def pick(self, options: Ints | Bools) -> "Front":
        return Front(
            self.cost[options],
            self.chances.pick(options),
            self.down[options],
            self.precedence[options],
            {demand: amounts[options] for demand, amounts in self.demands.items()},
            self.choices[options],
            self.parts,
            {component: jobs[options] for component, jobs in self.ties.items()},
        )

    def without_effect(self) -> "Front":
        """The same jobs and costs, on a part that never fails."""
        never = np.zeros(len(self), dtype=bool)
        return replace(self, chances=Chances.certain(never), down=never)

    def job_sets(self) -> Ints:
        """Every option's jobs, as a row in rising order, padded with NO_JOB."""
        columns, pending = [], [(self, np.arange(len(self)))]
        while pending:
            front, options = pending.pop()
            if front.parts:
                pending.extend(zip(front.parts, front.choices[options].T, strict=True))
            else:
                columns.append(front.choices[options])
        return np.sort(np.column_stack(columns), axis=1)

    def jobs_of(self, option: int) -> list[int]:
        jobs, pending = [], [(self, option)]
        while pending:
            front, option = pending.pop()
            if front.precedence[option] and front.parts:
                pending.extend(zip(front.parts, front.choices[option].tolist(), strict=True))
            elif front.precedence[option]:
                jobs += [job for job in front.choices[option].tolist() if job != NO_JOB]
        return jobs


def combined(parts: Sequence[Front], choices: Ints, chances: Chances, down: Bools) -> Front:
    """The front whose options are the rows of `choices`."""
    cost, precedence = np.zeros(len(choices)), np.zeros(len(choices), dtype=np.intp)
    demands: dict[Demand, Floats] = {}
    ties: dict[int, Ints] = {}
    for part, options in zip(parts, choices.T, strict=True):
        ties |= {component: jobs[options] for component, jobs in part.ties.items()}
        cost += part.cost[options]
        precedence += part.precedence[options]
        for demand, amounts in part.demands.items():
            join = np.maximum if demand.is_peak else np.add
            demands[demand] = join(demands.get(demand, 0.0), amounts[options])
    return Front(cost, chances, down, precedence, demands, choices, tuple(parts), ties)


def every_choice(parts: Sequence[Front]) -> Ints:
    """One row per combination of options, with the first part's changing fastest."""
    sizes = tuple(len(part) for part in parts)
    return (_few_combinations if math.prod(sizes) <= 256 else _combinations)(sizes)


def _combinations(sizes: tuple[int, ...]) -> Ints:
    choices, rest = np.empty((math.prod(sizes), len(sizes)), np.intp), np.arange(math.prod(sizes))
    for column, size in enumerate(sizes):
        rest, choices[:, column] = np.divmod(rest, max(size, 1))
    return choices


_few_combinations = lru_cache(maxsize=1024)(_combinations)


def with_demands_met(front: Front, settled: Sequence[Demand]) -> Front:
    """Pays the set-ups, and applies the limits, that no job outside this part shares."""
    if not settled:
        return front
    cost, fits = front.cost, np.ones(len(front), dtype=bool)
    for demand in settled:
        if demand.is_peak:
            cost = cost + front.demands[demand]
        else:
            fits &= front.demands[demand] <= demand.supply * SLACK
    demands = {d: amounts for d, amounts in front.demands.items() if d not in settled}
    return replace(front, cost=cost, demands=demands).pick(fits)


def affordable(front: Front, regime: Regime) -> Bools:
    """The options that keep to the limits if nothing else is done."""
    cost, fits = front.cost.copy(), np.ones(len(front), dtype=bool)
    for demand, amounts in front.demands.items():
        if demand.is_peak:
            cost += regime.peak_price(demand) * amounts
        else:
            fits &= amounts <= demand.supply * SLACK
    return fits & (cost <= allowance(regime.limits.budget) * SLACK)


def undominated(front: Front, regime: Regime, hazards: Floats | None = None) -> Ints:
    """The options that no other is sure to match or beat, whatever is done elsewhere.

    `hazards` has one column per circumstance in which the part must be no worse. The result
    runs from the least to the most reliable.
    """
    hazards = comparable(front.hazard[:, None] if hazards is None else hazards)
    cost, setups, others = comparable(front.cost), *_demand_tables(front)
    order = np.lexsort((front.precedence, cost, *hazards.T[::-1]))
    order = order[affordable(front, regime)[order]]
    if len(order) > 100 and hazards.shape[1] == 1:
        order = _cheaper_than_their_like(order, cost, np.column_stack([setups, others]))
    if len(order) <= _MOST_COMPARED:
        # Each pair has a more reliable option that is no dearer, and one that it may beat.
        cost, others = cost[order], np.column_stack([others, hazards[:, 1:]])[order]
        beats = np.tri(len(order), k=-1, dtype=bool) & (cost <= cost[:, None])
        for amounts in others.T:
            beats &= amounts <= amounts[:, None]
        loser, winner = np.nonzero(beats)
        setups = setups[order]
        extra = np.maximum(setups[winner] - setups[loser], 0).sum(axis=1)
        order = np.delete(order, loser[cost[winner] + extra <= cost[loser]])
    return order[::-1]


def _demand_tables(front: Front) -> tuple[Floats, Floats]:
    """Set-ups, which a lower cost can make up for, and the demands for which less must do."""
    setups, others = [np.zeros(len(front))], [front.down.astype(float)]
    if front.ties:
        # Only options that are tied alike can stand in for each other.
        kind = np.unique([*front.ties.values()], axis=1, return_inverse=True)[1].ravel()
        others += [kind.astype(float), kind.max(initial=0) - kind.astype(float)]
    at_least_so_long = np.zeros(len(front))
    for demand in sorted(front.demands, reverse=True):
        amounts = front.demands[demand]
        if demand.kind == "length":
            # A shorter job fits wherever a longer one did.
            amounts = at_least_so_long = at_least_so_long + amounts
        (setups if demand.kind == "setup" else others).append(amounts)
    return np.column_stack(setups)[:, 1:], np.column_stack(others)


def _cheaper_than_their_like(order: Ints, cost: Floats, demands: Floats) -> Ints:
    """Of options with equal demands, most reliable first, those cheaper than all before them."""
    by_kind = order[np.lexsort(demands[order].T)]
    kind = np.cumsum(np.diff(demands[by_kind], axis=0, prepend=-1).any(axis=1))
    key = np.unique(cost[by_kind], return_inverse=True)[1] - kind * len(order)
    kept = np.zeros(len(cost), dtype=bool)
    kept[by_kind] = np.diff(np.minimum.accumulate(key), prepend=1) < 0
    return order[kept[order]]
