"""Best-first branch and bound, for searches whose nodes each raise their bound step by step."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

from maintopt.selection.question.query import Incumbent


class BestFirst:
    """A node yields ever higher bounds on its plans. Once it has added its children, infinity."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._arrivals = incumbent, count()
        self._waiting: list[tuple[float, int, Iterator[float]]] = []
        self._set_aside = math.inf

    def add(self, bound: float, node: Iterator[float]) -> None:
        heapq.heappush(self._waiting, (bound, -next(self._arrivals), node))

    def set_aside(self, bound: float) -> None:
        """Notes the bound on some plans that will be neither searched nor ruled out."""
        self._set_aside = min(self._set_aside, bound)

    def bounds(self) -> Iterator[float]:
        while self._waiting and self._waiting[0][0] < self._incumbent.cutoff:
            bound, _, node = heapq.heappop(self._waiting)
            if (raised := next(node, None)) is None:
                self.set_aside(bound)
            else:
                self.add(max(bound, raised), node)
            yield min([self._set_aside] + [lowest for lowest, _, _ in self._waiting[:1]])
