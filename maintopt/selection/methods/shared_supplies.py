"""Proves the best plan for stages on shared supplies, by branching on the work on the supplies.

While a supply's option is open, it is credited with its best chances. Once all are fixed, what is
left is a series of stages, which the MILP settles.
"""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.best_first import BestFirst
from maintopt.selection.methods.milp.hazards import SuppliedHazard
from maintopt.selection.methods.milp.series import SeriesSearch
from maintopt.selection.options.forms import Forms
from maintopt.selection.options.fronts import Front
from maintopt.selection.options.supplies import Supplied


def fit(forms: Forms) -> Fit:
    return Fit.TIGHT if forms.supplied else Fit.NONE


def bounds(attempt: Attempt) -> Iterator[float]:
    assert attempt.forms.supplied
    attempt.uses(f"MILP over the states of shared supplies, by {attempt.backend.name}")
    return _Search(attempt.forms.supplied, attempt).bounds()


class _Search:
    def __init__(self, supplied: Supplied, attempt: Attempt) -> None:
        self._supplied, self._menu = supplied, supplied.menu
        self._attempt, self._incumbent = attempt, (incumbent := attempt.incumbent)
        self._nodes = BestFirst(incumbent)

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on every plan better than the incumbent."""
        added = self._supplied.added_hazard
        ranges = np.array([self._menu.least(added), -self._menu.least(-added)]).sum(axis=1)
        self._nodes.add(0.0, self._node(np.ones(len(self._menu), dtype=bool), ranges, 0.0))
        return self._nodes.bounds()

    def _node(self, open_: Bools, ranges: Floats, bound: float) -> Iterator[float]:
        chances, out, lost = np.ones(1), 0, 0
        for bit, (supply, options) in enumerate(self._open_supplies(open_)):
            works, fails = supply.chances.pick(options[-1])
            chances = np.concatenate([chances * works, chances * fails])
            out |= int(supply.down[options].all()) << bit
            lost |= int(works == 0) << bit
        hazard = SuppliedHazard(self._menu, self._supplied.added_hazard, chances, ranges)
        open_ = open_ & ~self._supplied.down[:, out]
        open_ &= ~(self._supplied.doomed[:, lost] & self._incumbent.query.minds_hazard)
        search = SeriesSearch(self._menu, hazard, self._attempt, open_)
        if (self._menu.count(open_)[: len(self._supplied.supplies)] == 1).all():
            yield from search.bounds()
            return
        bound = max(bound, search.price())
        yield bound
        if self._menu.count(search.open).all():
            for child in self._halves(search.open):
                self._nodes.add(bound, self._node(child, hazard.ranges, bound))
        yield math.inf

    def _open_supplies(self, open_: Bools) -> list[tuple[Front, Ints]]:
        """Each supply, and its open options from the least to the most reliable."""
        starts = zip(self._supplied.supplies, self._menu.starts, strict=False)
        return [(supply, np.flatnonzero(open_[at : at + len(supply)])) for supply, at in starts]

    def _halves(self, open_: Bools) -> list[Bools]:
        """Splits the options of the supply whose failure probability is most in doubt."""
        supplies = self._open_supplies(open_)
        doubts = [np.ptp(s.chances.fails[o]) if len(o) > 1 else -1.0 for s, o in supplies]
        widest = int(np.argmax(doubts))
        if doubts[widest] < 0:
            return [open_]
        supply, options = supplies[widest]
        fails = supply.chances.fails[options]
        cut = np.clip((fails > (fails[0] + fails[-1]) / 2).sum(), 1, len(options) - 1)
        halves = [open_.copy(), open_.copy()]
        halves[0][self._menu.starts[widest] + options[cut:]] = False
        halves[1][self._menu.starts[widest] + options[:cut]] = False
        return halves
