"""Lists every plan that keeps under the ceilings, from the fronts up, with its real needs.

A partial plan that needs a set-up bears all of its own part's shares of it. So its priced cost
climbs to its real cost as the parts are joined, and the list stays short.
"""

from dataclasses import dataclass, replace

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints, comparable
from maintopt.selection.methods.recursion.ceilings import NOTHING_FITS, Ceiling
from maintopt.selection.methods.recursion.curves import Curves, falling_cells
from maintopt.selection.options.couplings import SLACK
from maintopt.solving.clock import Clock
from maintopt.structure.diagram import FAILS, Cut

# The columns of `_Partial.sums`. The uses of limited things follow.
_COST, _PRECEDENCE, _PRICED, _LOAD, _USES = range(5)
_MOST_VALUES = 1 << 21
_MOST_TOTALS = 24


class TooManyError(Exception):
    """The list has grown past its limit, or time has run out."""


@dataclass(frozen=True, eq=False)
class _Part:
    """What the fronts under some partial plans have in common."""

    base: float
    shares: Floats
    least_uses: Floats

    def __add__(self, other: "_Part") -> "_Part":
        return _Part(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True, eq=False)
class _Partial:
    """Partial plans, one a row. Each is an option of a front, or a row from each of `made_of`."""

    part: _Part
    sums: Floats
    levels: Ints
    # What it really needs of each peak whose levels are rounded down.
    heights: Floats
    # The chance of reaching each row of a diagram's cut. The last is FAILS.
    reach: Floats
    # The place in that cut to which the components that are out of service lead.
    outage: Ints
    rows: Ints
    made_of: tuple["_Partial", ...] = ()

    def __len__(self) -> int:
        return len(self.sums)

    def pick(self, rows: Ints | Bools) -> "_Partial":
        arrays = ("sums", "levels", "heights", "reach", "outage", "rows")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    def finished(self, cut: Cut) -> "_Partial":
        """With only its chance of failing, and whether it is down."""
        fails = self.reach @ (cut.rows == FAILS)[:, None].astype(float)
        return replace(self, reach=fails, outage=(cut.rows[self.outage] == FAILS).astype(np.intp))


class Listing:
    def __init__(self, curves: Curves, ceilings: list[Ceiling], most: int, clock: Clock) -> None:
        self._curves, self._ceilings, self._most, self._clock = curves, ceilings, most, clock
        space, menu = curves.space, curves.space.menu
        self._held = np.array([stock.held for stock in space.stocks]) * SLACK
        # Jobs of like durations fit the crews alike, so plans are compared only where those match.
        lengths = [menu.amounts(d) for d in menu.needs if d.kind in ("length", "load", "task")]
        uses = [stock.use for stock in space.stocks]
        columns = [menu.cost, menu.precedence, curves.prices.own, space.load_cost, *uses, *lengths]
        self._sums = np.column_stack(columns)
        self._uses = slice(_USES, _USES + len(uses))
        self._peaks = np.arange(len(space.peaks))
        rounded = [peak for peak in space.peaks if not np.isin(peak.amounts, peak.rungs).all()]
        self._heights = np.zeros((len(menu), len(rounded)))
        for column, peak in enumerate(rounded):
            self._heights[peak.options, column] = peak.amounts
        self._random = np.random.default_rng(0)
        self.longest, self.work = 0, 0.0

    def plans(self) -> Ints:
        """One column per plan, with its option in each front."""
        curves = self._curves
        lists = {front: self._of_front(front) for front in range(curves.fronts)}
        self._least_uses = sum(partial.part.least_uses for partial in lists.values())
        for node, step in enumerate(curves.steps, start=curves.fronts):
            inputs = [lists.pop(child) for child in step.inputs]
            if not all(map(len, inputs)):
                return np.empty((curves.fronts, 0), dtype=np.intp)
            lists[node] = self._of_step(node, inputs)
        (whole,) = lists.values()
        choices = np.empty((curves.fronts, len(whole)), dtype=np.intp)
        pending = [(whole, np.arange(len(whole)))]
        while pending and len(whole):
            partial, rows = pending.pop()
            if partial.made_of:
                pending += zip(partial.made_of, partial.rows[rows].T, strict=True)
            else:
                choices[curves.space.menu.front_of[partial.rows[0]]] = partial.rows[rows]
        return choices

    def _of_front(self, front: int) -> _Partial:
        curves, menu = self._curves, self._curves.space.menu
        options = curves.options_of(front)[self._ceilings[front].admits_options(curves, front)]
        sums, prices = self._sums[options], curves.prices
        least_uses = sums[:, self._uses].min(axis=0, initial=np.inf)
        return _Partial(
            _Part(curves.grid.base[front], prices.shares[front], least_uses),
            sums,
            np.maximum(prices.ladders.levels[options], prices.paid),
            self._heights[options],
            menu.chances.fails[options, None],
            menu.down[options].astype(np.intp),
            options,
        )

    def _of_step(self, node: int, inputs: list[_Partial]) -> _Partial:
        curves, ceiling = self._curves, self._ceilings[node]
        step, table = curves.steps[node - curves.fronts], curves.tables[node - curves.fronts]
        totals = _totals(ceiling.if_in_service, table[-1])
        partial = None
        for cut in step.diagram.cuts:
            added = inputs[cut.tested]
            if partial is None:
                first = np.zeros(len(added), dtype=np.intp)
                reach, outage = _onward(cut, np.ones((1, 1)), first[:1], first, added)
                partial = replace(added, reach=reach, outage=outage)
            else:
                partial = self._extended(partial, added, cut, table, totals, ceiling)
            if len(step.inputs) > 2:
                partial = self._undominated(self._promising(partial, cut, table, totals), cut.rows)
            if not len(partial):
                return partial
        assert partial
        partial = partial.finished(cut)
        fits = ceiling.admits(self._cells(partial), partial.reach[:, 0], partial.outage > 0)
        return self._undominated(partial.pick(fits), np.array([FAILS]))

    def _cells(self, partial: _Partial) -> Ints:
        part = partial.part
        borne = part.shares[self._peaks, partial.levels].sum(axis=1)
        return self._curves.grid.cells_in(partial.sums[:, _PRICED] + borne - part.base)

    def _extended(
        self,
        partial: _Partial,
        added: _Partial,
        cut: Cut,
        table: Floats,
        totals: "_Totals",
        ceiling: Ceiling,
    ) -> _Partial:
        """Each partial plan with each option of the next input that may keep under the ceiling."""
        cells, fails = self._cells(added), added.reach[:, 0]
        distinct, bucket = np.unique(cells, return_inverse=True)
        by_fails = np.sort(fails)
        keys = bucket * len(fails) + np.searchsorted(by_fails, fails)
        order = np.argsort(keys, kind="stable")
        keys, offsets = keys[order], np.arange(len(distinct)) * len(fails)
        starts, least = (at := np.searchsorted(keys, offsets)), fails[order[at]]

        spent, found, count = self._cells(partial), [], 0
        is_last = cut.rows.max() <= FAILS
        batch = 1 + _MOST_VALUES // (len(distinct) * len(cut.rows) * 4)
        for first in range(0, len(partial), batch):
            rows = slice(first, first + batch)
            if_failed, if_working = cut.onward(partial.reach[rows])
            both, highest = spent[rows, None] + distinct, np.full(1, NOTHING_FITS)
            for total, allowed in [(None, 0.0)] if is_last else totals:
                if total is None:
                    room = ceiling.if_in_service.take(both, mode="clip")
                    low, high = (r @ table[cut.rows, :1] for r in (if_working, if_failed))
                else:
                    room = np.where(both <= total, allowed, NOTHING_FITS)
                    values = _ahead(table, cut, total - both)
                    low, high = (
                        np.einsum("pr,pcr->pc", r, values) for r in (if_working, if_failed)
                    )
                room = room * (1 + 1e-11) + 1e-250 - low
                highest = np.maximum(highest, room / np.maximum(high - low, 1e-250))
            row, bucket = np.nonzero(highest >= least)
            ranks = np.searchsorted(by_fails, highest[row, bucket], side="right")
            sizes = np.searchsorted(keys, offsets[bucket] + ranks) - starts[bucket]
            count += int(sizes.sum())
            self.work += 1e6 + 12 * both.size * len(cut.rows) * (1 if is_last else len(totals))
            self.work += (
                int(sizes.sum()) * 15 * (len(cut.rows) + len(self._peaks) + self._sums.shape[1])
            )
            if count * (1 + len(cut.rows) / 16) > self._most or self._clock.out_of_time:
                raise TooManyError
            within = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            found.append(
                [np.repeat(row + first, sizes), order[np.repeat(starts[bucket], sizes) + within]]
            )
        self.longest = max(self.longest, int(count * (1 + len(cut.rows) / 16)))
        old, new = np.concatenate(found, axis=1)
        part, sums = partial.part + added.part, partial.sums[old] + added.sums[new]
        fits = (sums[:, self._uses] <= self._held - self._least_uses + part.least_uses).all(axis=1)
        old, new, sums = old[fits], new[fits], sums[fits]
        reach, outage = _onward(cut, partial.reach, partial.outage, old, added.pick(new))
        levels = np.maximum(partial.levels[old], added.levels[new])
        heights = np.maximum(partial.heights[old], added.heights[new])
        return _Partial(
            part,
            sums,
            levels,
            heights,
            reach,
            outage,
            np.column_stack([old, new]),
            (partial, added),
        )

    def _promising(self, partial: _Partial, cut: Cut, table: Floats, totals: "_Totals") -> _Partial:
        spent, fits = self._cells(partial), np.zeros(len(partial), dtype=bool)
        for total, allowed in totals:
            least = np.einsum("pr,pr->p", partial.reach, _ahead(table, cut, total - spent))
            fits |= (spent <= total) & (least <= allowed * (1 + 1e-11))
        return partial.pick(fits)

    def _undominated(self, partial: _Partial, rows: Ints) -> _Partial:
        """Of plans that are alike in all else, keeps those that no cheaper one matches in risk."""
        if len(partial) < 16:
            return partial
        alike = np.column_stack(
            [
                comparable(partial.sums[:, _LOAD:]),
                partial.levels,
                partial.heights,
                partial.outage,
                comparable(partial.reach[:, rows > FAILS]),
            ]
        )
        fails = comparable(partial.reach @ (rows == FAILS).astype(float))
        cost = comparable(partial.sums[:, _COST])
        # Sorting by a random blend brings like rows together. They are then compared in full.
        blend = (alike * self._random.uniform(1, 2, alike.shape[1])).sum(axis=1)
        order = np.lexsort((partial.sums[:, _PRECEDENCE], cost, fails, blend))
        alike = alike[order]
        kind = np.cumsum(np.append(True, (alike[1:] != alike[:-1]).any(axis=1)))
        key = np.unique(cost[order], return_inverse=True)[1] - kind * len(order)
        return partial.pick(order[np.diff(np.minimum.accumulate(key), prepend=1) < 0])


# Totals that a step may spend, in cells, each with the highest failure probability allowed there.
_Totals = list[tuple[int, float]]


def _totals(ceiling: Floats, curve: Floats) -> _Totals:
    """The ends of the ceiling's stairs. Of many stairs, each run is taken at its best."""
    starts = falling_cells(ceiling)
    ends = np.append(starts[1:] - 1, 1 << 29)
    alive = curve.take(ends, mode="clip") <= ceiling[starts]
    starts, ends = starts[alive], ends[alive]
    runs = np.array_split(np.arange(len(starts)), min(len(starts), _MOST_TOTALS) or 1)
    return [(int(ends[run[-1]]), float(ceiling[starts[run[0]]])) for run in runs if len(run)]


def _ahead(table: Floats, cut: Cut, left: Ints) -> Floats:
    """The recursion's value at each row of the cut, on a last axis, with `left` to spend."""
    left = np.clip(left, 0, table.shape[1] - 1)
    low = left.min(initial=table.shape[1])
    return np.ascontiguousarray(table[cut.rows, low : left.max(initial=0) + 1].T)[left - low]


def _onward(
    cut: Cut, reach: Floats, outage: Ints, rows: Ints, added: _Partial
) -> tuple[Floats, Ints]:
    """Where each of `rows` stands once the cut's input has the matching row of `added`."""
    if_failed, if_working = cut.onward(reach)
    reach = added.reach * if_failed[rows] + (1 - added.reach) * if_working[rows]
    return reach, np.where(added.outage, cut.if_failed[outage[rows]], cut.if_working[outage[rows]])
