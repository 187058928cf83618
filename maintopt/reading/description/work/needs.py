"""What a piece of work holds: "2 fitter, crane", in the ways that planners write it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from maintopt.common.errors import did_you_mean, some_of
from maintopt.common.names import without_spacing
from maintopt.reading.description.work.shifts import ever_together, in_words
from maintopt.reading.tables.numbers import CellError
from maintopt.scenario.settings import Resource

_WORDS = {"a": 1, "an": 1} | {
    word: count
    for count, word in enumerate(
        ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
    )
}
_NUMBER = r"(?P<count>-?\d{1,9}(?:\.\d+)?)"
_FORMS = tuple(
    re.compile(form, re.I)
    for form in (
        rf"{_NUMBER}\s*(?P<name>.+)",
        rf"{_NUMBER}\s*(?:[x×*]|off\s|no\.?\s)\s*(?P<name>.+)",
        rf"(?P<count>{'|'.join(_WORDS)})\s+(?P<name>.+)",
        rf"(?P<name>.+?)(?:\s+|\s*[x×*:=]\s*){_NUMBER}",
        # Microsoft Project writes two fitters as Fitter[200%].
        rf"(?P<name>.+?)\s*[(\[]\s*[x×]?\s*{_NUMBER}\s*(?:(?P<percent>%)|[x×])?\s*[)\]]",
    )
)
_AND = re.compile(r"\s*[+/]\s*|\s+(?:and|&|plus|with)\s+", re.I)
_LONGEST = 200


class Needs:
    def __init__(self, resources: Mapping[str, Resource]) -> None:
        self._resources = resources
        self._spelled = {without_spacing(name): name for name in resources}
        self._parsed: dict[str, list[tuple[str, int]]] = {}

    def parse(self, items: Iterable[str]) -> Counter[str]:
        needs: Counter[str] = Counter()
        for item in items:
            if item not in self._parsed:
                whole = self._need(item)
                self._parsed[item] = [whole] if whole else [*map(self._known, _AND.split(item))]
            for name, count in self._parsed[item]:
                needs[name] += count
        return needs

    def named(self, written: str) -> str:
        if name := self._name(written):
            return name
        raise self._unknown(written, written)

    def require_enough(self, needs: Mapping[str, int]) -> None:
        for name, count in needs.items():
            # A count of 0 says that there is none this time, and its work is left out.
            if count > (held := self._resources[name].count) > 0:
                raise CellError(
                    f"It needs {count} {name}, but the count of {name} is {held}.",
                    f"Lower the need, raise resources.{name}.count, or give it the rule never.",
                )

    def require_overlap(self, needs: Iterable[str]) -> None:
        shifts = {name: own for name in needs if (own := self._resources[name].shifts)}
        if len(shifts) < 2 or ever_together(shifts.values()):
            return
        pairs = (
            p for p in combinations(shifts, 2) if not ever_together(map(shifts.__getitem__, p))
        )
        listed = " and ".join(f"{name} ({in_words(shifts[name])})" for name in next(pairs, shifts))
        raise CellError(
            f"It needs {listed}, whose shifts never overlap.",
            "Change the shifts so that they meet, or split the work into a job and a task.",
        )

    def _name(self, written: str) -> str | None:
        key = without_spacing(written.strip(" ."))
        spellings = (key, key.removesuffix("s"), key.removesuffix("es"), f"{key}s")
        return next((self._spelled[s] for s in spellings if s in self._spelled), None)

    def _need(self, item: str) -> tuple[str, int] | None:
        """A name may hold a number, as 50 t crane does, so the whole is tried first."""
        if name := self._name(item):
            return name, 1
        for written, count in _readings(item):
            if name := self._name(written):
                return name, whole_number(count, name)
        return None

    def _known(self, item: str) -> tuple[str, int]:
        if need := self._need(item):
            return need
        raise self._unknown(item, next((name for name, _ in _readings(item)), item))

    def _unknown(self, item: str, name: str) -> CellError:
        known = f" There are {some_of([*self._resources], 8)}." * bool(self._resources)
        remedy = did_you_mean(name, self._resources, f"Add it to the resources.{known}")
        within = f" in {item[:60]!r}" * (name != item)
        return CellError(f"The resource {name[:60]!r}{within} is unknown.", remedy)


def whole_number(count: float, name: str) -> int:
    if count < 0 or not float(count).is_integer():
        remedy = "Give a whole number: the work holds them from its start to its end."
        raise CellError(f"It needs {count:g} {name}.", remedy)
    return int(count)


def _readings(item: str) -> Iterator[tuple[str, float]]:
    for form in _FORMS:
        if found := form.fullmatch(item[:_LONGEST].strip()):
            count = float(_WORDS.get(found["count"].lower(), found["count"]))
            yield found["name"], count / 100 if found.groupdict().get("percent") else count
