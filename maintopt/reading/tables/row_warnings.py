"""Warnings about many rows, each said once."""

from collections import defaultdict

from maintopt.common.errors import Findings, Place, some_of


class Doubts:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._raised: dict[tuple[str, str], dict[str, Place]] = defaultdict(dict)

    def add(self, place: Place, name: str, message: str, remedy: str = "") -> None:
        self._raised[message, remedy].setdefault(name, place)

    def report(self) -> None:
        """Each warning names the first place that it applies to."""
        for (message, remedy), places in self._raised.items():
            first = next(iter(places.values()))
            self._findings.warn(first, f"{some_of([*places])}: {message}", remedy)
        self._raised.clear()
