"""Ids that one row gives of others, and circles among them."""

import re
from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.reading.tables.ids import KnownIds

# Finding the nearest id takes time in a large plant, and after this many it is no slip of the pen.
MOST_SUGGESTIONS = 20
_OTHER_SEPARATORS = (re.compile(r"\s*[+/&]\s*|\s+and\s+", re.I), re.compile(r"\s+"))


class References:
    def __init__(self, ids: Collection[str], findings: Findings) -> None:
        self._ids, self._known, self._findings = ids, KnownIds(ids, findings), findings
        self._unknown = 0

    def resolved(self, names: Iterable[str], place: Place, remedy: str) -> list[str]:
        """Without those that are unknown, which are reported."""
        found = []
        for name in names:
            splits = ([name], *(separator.split(name) for separator in _OTHER_SEPARATORS))
            if parts := next((p for p in splits if all(map(self._is_known, p))), None):
                found += [self._known.resolved(part, place) for part in parts]
                continue
            self._unknown += 1
            near = self._ids if self._unknown <= MOST_SUGGESTIONS else ()
            message = f"The id {name[:60]!r} is unknown."
            self._findings.error(place, message, did_you_mean(name, near, remedy))
        return found

    def report(self) -> None:
        self._known.report()

    def _is_known(self, name: str) -> bool:
        return len(self._known.like(name)) == 1


def circles(leads_to: Mapping[str, Iterable[str]]) -> list[list[str]]:
    """A few that share no member. Each member leads to the next, and the last to the first."""
    graph, found = dict(leads_to), list[list[str]]()
    position = {name: number for number, name in enumerate(graph)}
    while len(found) < 5:
        try:
            TopologicalSorter(graph).prepare()
            break
        except CycleError as error:
            circle = error.args[1][:0:-1]
            first = circle.index(min(circle, key=position.__getitem__))
            found.append(circle[first:] + circle[:first])
            graph |= dict.fromkeys(circle, ())
    return found


def spelled_out(steps: list[str]) -> str:
    return ", ".join(steps if len(steps) <= 12 else [*steps[:6], "...", *steps[-5:]])
