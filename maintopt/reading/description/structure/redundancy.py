"""The hierarchy's logic column: which of a location's members must work."""

import re
from typing import NamedTuple

from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.numbers import CellError

_ON_DEMAND = re.compile(r"[\s,;+(]*on[\s_-]*demand[\s,;:)]*")
_WORDS = {
    **dict.fromkeys(("", "all", "series", "and"), "all"),
    **dict.fromkeys(("any", "parallel", "either", "or"), "any"),
    **dict.fromkeys(("pooled", "pool"), "pooled"),
}
_COUNT = r"0*(?P<count>[1-9]\d{0,8})(?:\s*(?:oo|of|out of|/)\s*(?P<of>\d{1,9}))?"
_STANDBY = re.compile(rf"(?:duty(?:[\s/+&,-]|and)*)?stand[\s_-]?by[\s(:]*(?:{_COUNT}\)?)?")


class Redundancy(NamedTuple):
    # One of all, any, some, standby and pooled.
    kind: str = "all"
    # How many must work, or run; and out of how many, where that is said.
    needed: int = 1
    members: int | None = None
    on_demand: bool = False

    def __str__(self) -> str:
        words = {"some": str(self.needed), "standby": f"standby {self.needed}".removesuffix(" 1")}
        return words.get(self.kind, self.kind) + " on demand" * self.on_demand


def parse_redundancy(written: str) -> Redundancy:
    text, on_demand = _ON_DEMAND.subn("", "" if is_empty(written) else written[:80].lower())
    if (text := " ".join(text.split())) in _WORDS:
        return Redundancy(_WORDS[text], on_demand=bool(on_demand))
    for kind, found in (
        ("standby", _STANDBY.fullmatch(text)),
        ("some", re.fullmatch(_COUNT, text)),
    ):
        if found:
            members = int(found["of"]) if found["of"] else None
            return Redundancy(kind, int(found["count"] or 1), members, bool(on_demand))
    raise CellError(
        f"{written[:40]!r} is not a known logic.",
        "Write all, any, how many must work, standby, standby 2 or pooled. Any of them may be "
        "followed by: on demand.",
    )
