"""Binary decision diagrams, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from maintopt.common import size_limits
from maintopt.common.chances import Floats, Ints
from maintopt.common.errors import InputError, refusal

WORKS, FAILS = 0, 1


@dataclass(frozen=True, eq=False)
class Cut:
    """The rows that a descent can have reached once the input `tested` is known.

    For each row of the cut before, it has the place among them that each branch leads to.
    """

    tested: int
    rows: Ints
    if_failed: Ints
    if_working: Ints

    def onward(self, reach: Floats) -> tuple[Floats, Floats]:
        """The chance of reaching each row if the input has failed, and if it works.

        `reach` has a row per case, and a column per row of the cut before.
        """
        failed, working = (np.zeros((len(reach), len(self.rows))) for _ in range(2))
        for onward, (order, starts, places) in zip((failed, working), self._sums, strict=True):
            onward[:, places] = np.add.reduceat(reach[:, order], starts, axis=1)
        return failed, working

    @cached_property
    def _sums(self) -> list[tuple[Ints, Ints, Ints]]:
        sums = []
        for branch in (self.if_failed, self.if_working):
            order = np.argsort(branch, kind="stable")
            places, starts = np.unique(branch[order], return_index=True)
            sums.append((order, starts, places))
        return sums


@dataclass(frozen=True, eq=False)
class Diagram:
    """Rows WORKS and FAILS are the outcomes, and each later row tests one input.

    Rows run from the bottom up, input 0 is tested first, and the last row is the root.
    """

    tests: Ints
    if_failed: Ints
    if_working: Ints

    def __len__(self) -> int:
        return len(self.tests) - 2

    def rows(self) -> list[list[int]]:
        """Each testing row, as its input and the rows for when that has failed and has not."""
        return np.column_stack([self.tests, self.if_failed, self.if_working])[2:].tolist()

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each input, from the last tested to the first, with the rows that test it."""
        starts = (np.flatnonzero(np.diff(self.tests[1:])) + 2).tolist()
        return [(int(self.tests[a]), slice(a, b)) for a, b in pairwise([*starts, len(self.tests)])]

    @cached_property
    def cuts(self) -> list[Cut]:
        """From the first input tested to the last."""
        cuts, rows = [], np.array([len(self.tests) - 1])
        for tested, _ in reversed(self.layers):
            here = self.tests[rows] == tested
            onward = [
                np.where(here, side[rows], rows) for side in (self.if_failed, self.if_working)
            ]
            rows, places = np.unique(np.concatenate(onward), return_inverse=True)
            cuts.append(Cut(tested, rows, *np.split(places, 2)))
        return cuts


def diagram_of(tests: Ints, if_failed: Ints, if_working: Ints) -> Diagram:
    """A diagram from its testing rows alone."""
    return Diagram(
        np.concatenate([[-1, -1], tests]),
        np.concatenate([[WORKS, FAILS], if_failed]),
        np.concatenate([[WORKS, FAILS], if_working]),
    )


def constant_diagram(fails: bool) -> Diagram:
    outcome = np.array([FAILS if fails else WORKS])
    return diagram_of(np.array([0]), outcome, outcome)


def voting_diagram(minimum: int, inputs: int) -> Diagram:
    """Fails when at least `minimum` of its independent inputs fail."""
    spare = inputs - minimum + 1
    if minimum * spare > size_limits.DIAGRAM_NODES:
        raise too_large(inputs)
    failed, working = (counts.ravel() for counts in np.indices((minimum, spare)))
    order = np.argsort(-(failed + working), kind="stable")
    failed, working = failed[order], working[order]
    row = np.empty((minimum + 1, spare + 1), dtype=np.intp)
    row[minimum, :], row[:, spare] = FAILS, WORKS
    row[failed, working] = np.arange(len(order)) + 2
    return diagram_of(failed + working, row[failed + 1, working], row[failed, working + 1])


def too_large(inputs: int) -> InputError:
    return refusal(
        f"One part of the structure, with {inputs:,} interdependent inputs, needs a decision "
        f"diagram past the limit of {size_limits.DIAGRAM_NODES:,} nodes.",
        "Analyse its branches separately, or merge events that always occur together.",
    )
