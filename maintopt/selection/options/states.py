"""The likely states of some supplies, as a tree that also accounts for all the others.

Each state but the first has one supply more out than its parent. A state that is not listed
counts as its nearest listed ancestor, in which less has failed. That can only lower the risk.
"""

import heapq
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints


class Split(NamedTuple):
    """The states that branch on one supply, and those that they lead to if it is out."""

    supply: int
    parents: Ints
    children: Ints


class States(NamedTuple):
    # A row per supply, and a column per state.
    out: Bools
    splits: list[Split]

    def chances(self, supplies: Chances) -> Floats:
        """A row per state, from a row per supply."""
        return self.descent(supplies)[0]

    def descent(self, supplies: Chances) -> tuple[Floats, list[Floats]]:
        """The chance of each state; and per split, that of reaching each of its parents."""
        chances, reached = np.ones((self.out.shape[1], *supplies.fails.shape[1:])), []
        for supply, parents, children in self.splits:
            reached.append(chances[parents])
            chances[children] = reached[-1] * supplies.fails[supply]
            chances[parents] = reached[-1] * supplies.works[supply]
        return chances, reached


def likely_states(fails: Floats, most: int) -> States:
    """`fails` has the highest failure probability that each supply can have."""
    order = np.argsort(-fails, kind="stable").tolist()
    odds = np.clip(fails[order], 1e-30, 0.5).tolist()
    out = np.zeros((len(fails), min(1 << len(fails), most)), dtype=bool)
    branches: list[list[tuple[int, int]]] = [[] for _ in order]
    # Each entry is a state, with its likelihood, and the place in `order` of its next branch.
    waiting = [(-odds[0], 0, 1.0, 0)]
    for child in range(1, out.shape[1]):
        _, parent, likelihood, place = heapq.heappop(waiting)
        out[:, child] = out[:, parent]
        out[order[place], child] = True
        branches[place].append((parent, child))
        if place + 1 < len(order):
            for state, own in ((parent, likelihood), (child, likelihood * odds[place])):
                heapq.heappush(waiting, (-own * odds[place + 1], state, own, place + 1))
    listed = zip(order, branches, strict=True)
    return States(out, [Split(supply, *np.transpose(pairs)) for supply, pairs in listed if pairs])
