"""Puts the Gantt chart's rows in work packages, so that its links stay short and few."""

from collections import defaultdict
from graphlib import TopologicalSorter

from maintopt.selection.work_lists import Piece
from maintopt.structure.formula import depth_first


class Order:
    """The links between pieces of work, which are given in the order that they start."""

    def __init__(self, work: list[Piece]) -> None:
        follows = {piece.id: piece.follows for piece in work}
        self._earlier: dict[str, set[str]] = {}
        self._later: dict[str, set[str]] = defaultdict(set)
        # Each link that no others imply.
        self.links: list[tuple[str, str]] = []
        for name in TopologicalSorter(follows).static_order():
            implied = set[str]().union(*(self._earlier[other] for other in follows[name]))
            self._earlier[name] = implied | {*follows[name]}
            self.links += [(other, name) for other in follows[name] if other not in implied]
            for other in self._earlier[name]:
                self._later[other].add(name)
        self._work = sorted(work, key=lambda piece: (piece.start, len(self._earlier[piece.id])))

    def packages(self) -> list[list[Piece]]:
        """Work that is linked goes together.

        What most of the work waits for, such as the shutdown, would join all of it into one. So
        that comes first by itself, and what waits for most of the work comes last.
        """
        most = len(self._work) / 2
        first = [piece for piece in self._work if len(self._later[piece.id]) > most]
        last = [piece for piece in self._work if len(self._earlier[piece.id]) > most]
        apart, near = {piece.id for piece in first + last}, defaultdict(list)
        for one, other in self.links:
            if not {one, other} & apart:
                near[one].append(other)
                near[other].append(one)
        package_of: dict[str, str | None] = {}
        packages = defaultdict(list)
        for piece in (piece for piece in self._work if piece.id not in apart):
            if piece.id not in package_of:
                linked = depth_first(piece.id, near.__getitem__)
                package_of |= dict.fromkeys(linked, piece.id if near[piece.id] else None)
            packages[package_of[piece.id]].append(piece)
        unlinked = packages.pop(None, [])
        return [package for package in (first, *packages.values(), unlinked, last) if package]
