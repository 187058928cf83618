"""Fronts that depend on the same component's job must agree on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.ragged import Ragged
from maintopt.selection.options.couplings import Demand
from maintopt.selection.options.fronts import Front


def are_tied(fronts: Sequence[Front]) -> bool:
    ties = [component for front in fronts for component in front.ties]
    return len({*ties}) < len(ties)


def agreeing_choices(fronts: Sequence[Front], most: int) -> Ints | None:
    """A row per combination of options that agree. None if there are more than `most`."""
    chosen: dict[int, Ints] = {}
    jobs: dict[int, Ints] = {}
    count, pending = 1, list(range(len(fronts)))
    while pending:
        number = max(pending, key=lambda n: len(jobs.keys() & fronts[n].ties))
        pending.remove(number)
        front, shared = fronts[number], sorted(jobs.keys() & fronts[number].ties)
        so_far, own = _kinds(shared, [(jobs, count), (front.ties, len(front))])
        order = np.argsort(own, kind="stable")
        first, end = (np.searchsorted(own[order], so_far, side) for side in ("left", "right"))
        if (count := int((end - first).sum())) > most:
            return None
        matches = Ragged.of(end - first)
        rows, options = matches.owner, order[first[matches.owner] + matches.ranks]
        chosen = {n: column[rows] for n, column in chosen.items()} | {number: options}
        jobs = {component: column[rows] for component, column in jobs.items()}
        jobs |= {component: column[options] for component, column in front.ties.items()}
    return np.column_stack([chosen[number] for number in range(len(fronts))])


def tied_by_limits(fronts: dict[int, Front]) -> dict[int, Front]:
    """Turns the ties that folding has left into linear limits, which every method can handle.

    For each choice of the shared jobs, no plan may take it in the first front and not in another.
    """
    holders, shared_by = defaultdict(list), defaultdict(list)
    for node, front in fronts.items():
        for component in front.ties:
            holders[component].append(node)
    for component, sharing in holders.items():
        shared_by[tuple(sharing)].append(component)
    fronts = dict(fronts)
    for nodes, components in shared_by.items():
        kinds = _kinds(components, [(fronts[node].ties, len(fronts[node])) for node in nodes])
        common = reduce(np.intersect1d, kinds[1:], np.unique(kinds[0]))
        demands = [dict(fronts[node].demands) for node in nodes]
        for other in range(1, len(nodes)):
            for kind in common.tolist():
                tie = Demand("limit", kind, f"tie {components[0]} {nodes[other]}", supply=1.0)
                demands[0][tie] = 1.0 * (kinds[0] == kind)
                demands[other][tie] = 1.0 * (kinds[other] != kind)
        for node, own, needs in zip(nodes, kinds, demands, strict=True):
            fronts[node] = replace(fronts[node], demands=needs).pick(np.isin(own, common))
    return fronts


def _kinds(components: list[int], tables: list[tuple[dict[int, Ints], int]]) -> list[Ints]:
    """Numbers the rows of each table, so that those with the same jobs get the same number."""
    kinds = np.zeros(sum(length for _, length in tables), dtype=np.intp)
    for component in components:
        jobs = np.concatenate([table[component] for table, _ in tables]) + 1
        kinds = np.unique(kinds * (jobs.max(initial=0) + 1) + jobs, return_inverse=True)[1]
    return np.split(kinds, np.cumsum([length for _, length in tables])[:-1])
