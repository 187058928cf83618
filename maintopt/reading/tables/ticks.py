"""What a tick, such as 1, Y or X, means under a heading."""

import re
from typing import NamedTuple

from maintopt.common.names import folded

TICKS = {
    **dict.fromkeys(("yes", "y", "true", "x", "✓", "✔", "ja", "j", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "nein", "falsch", "non", "faux"), False),
}


class Ticks(NamedTuple):
    """What yes and no mean under a heading that is made of `words`."""

    words: str
    yes: str
    no: str | None = None
    is_assumed: bool = False


_FAILED = "fail(ed|ure)?|broken?|breakdown|msaus|ausfall|ausgefallen|defect(ive)?|faulty?"
# A heading must be made wholly of these words. Any other may turn it round, as in Failure-free.
# Programs disagree on whether censored = 1 is the failure, so that is always asked.
_UNDER = {
    "event": (
        Ticks(
            f"{_FAILED}|event|dead|death|died|crack(ed)?|observed|delta|^f$", "failed", "running"
        ),
        Ticks("status|state|outcome|result|code|flag|indicator", "failed", "running", True),
    ),
    "state": (
        Ticks(f"{_FAILED}|down|outoforder", "failed", "working"),
        Ticks("new|replaced|replacement|renewed|renewal", "new", "working"),
        Ticks("working|running|operating|operational|inservice|ok", "working", "failed"),
    ),
    "rule": (
        Ticks("never|excluded?|skip(ped)?|frozen|donot(touch|maintain)?|outofscope", "never"),
        Ticks(
            "must(do)?|mandat(ory|ed)|statutory|require(d|ment)|compulsory|legal(ly)?|regulatory"
            "|obligatory|(?<=.)(job|work|maintenance|inspection)",
            "must",
        ),
        Ticks("rule|flag", "must", None, True),
    ),
}
_FILLERS = (
    "is|has|was|did|it|unit|item|part|component|equipment|asset|now"
    "|currently|occurred|flag|indicator|ind|status|state|code"
)
_YES_OR_NO = re.compile(r"\b(y(es)? ?/ ?no?|1 ?/ ?0|0 ?/ ?1|true ?/ ?false|x|1 ?= ?yes|0 ?= ?no)\b")
_ONE_IS_FAILED = re.compile(r"\b(1 ?= ?fail(ed|ure)?|0 ?= ?(running|suspended|censored))\b")


def takes_ticks(column: str) -> bool:
    return column in _UNDER


def ticks_under(heading: str, column: str) -> Ticks | None:
    """None unless the heading plainly says."""
    words = _YES_OR_NO.sub("", heading[:80].casefold())
    for ticks in _UNDER.get(column, ()):
        text = folded(_ONE_IS_FAILED.sub("", words) if ticks.yes == "failed" else words)
        if re.fullmatch(f"({_FILLERS})*?({ticks.words})({ticks.words}|{_FILLERS})*", text):
            return ticks
    return None


def touches_on(heading: str, column: str) -> bool:
    """Whether a word of the heading is about this column, however the rest may turn it."""
    plain = "|".join(ticks.words for ticks in _UNDER.get(column, ()) if not ticks.is_assumed)
    words = [folded(heading), *re.split(r"[\W_]+", heading.casefold())]
    return bool(plain) and any(re.fullmatch(plain, word) for word in words)
