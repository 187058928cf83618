"""Parses series(...), parallel(...) and kofn(k, ...)."""

import re
from collections.abc import Callable, Iterator

from maintopt.common import size_limits
from maintopt.common.errors import Findings, InputError, Place, did_you_mean, refusal
from maintopt.reading.cell_values import normalised
from maintopt.reading.description.structure.drafts import Draft
from maintopt.scenario.logic import Operator

# Gates speak of failure: a series fails when any member does.
_OPERATORS: dict[str, Operator] = {"series": "any", "parallel": "all", "kofn": "atleast"}
_TOKEN = re.compile(
    r"""\s*(?: (?P<mark>[,)])
             | "(?P<double>[^"]*)" | '(?P<single>[^']*)'
             | (?P<word>[^\s,()"'][^,()]*)(?P<opens>\()?
             | (?P<stray>\S) )""",
    re.VERBOSE,
)
_SYNTAX = (
    "Write series(A, B), parallel(A, B) or kofn(2, A, B, C); quote ids with commas or brackets."
)


def parse_block(
    text: str, block: Draft, resolve: Callable[[str, Place], Draft | str], findings: Findings
) -> None:
    """Makes the expression in `text` the one input of `block`."""
    open_gates, expects_member = [block], True
    for kind, word, at in _tokens(text):
        gate = open_gates[-1]
        if kind in ("opens", "id") and expects_member:
            if kind == "opens":
                open_gates.append(Draft(_operator(word, block.place), block.place, name=block.name))
                gate.inputs.append(open_gates[-1])
                if len(open_gates) > size_limits.NESTING_DEPTH + 1:
                    raise size_limits.too_deep(block.place)
            elif gate.operator == "atleast" and not gate.minimum:
                gate.minimum = _count(word, gate)
            else:
                gate.inputs.append(resolve(word, block.place))
            expects_member = kind == "opens"
        elif word == "," and kind == "mark" and not expects_member and gate is not block:
            expects_member = True
        elif word == ")" and kind == "mark" and gate.inputs and gate is not block:
            _close(open_gates.pop(), findings)
            expects_member = False
        else:
            context = text[max(0, at - 25) : at + 15].strip()
            raise _malformed(
                f"{word!r} is out of place at character {at + 1}, in {context!r}.", block
            )
    if len(open_gates) > 1:
        raise _malformed("A bracket is opened and never closed.", block)
    if not block.inputs:
        raise _malformed("It is empty.", block)


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    for token in _TOKEN.finditer(text.rstrip()):
        kind = token.lastgroup or ""
        group = "word" if kind == "opens" else kind
        is_id = kind in ("word", "single", "double")
        yield "id" if is_id else kind, normalised(token[group]), token.start(group)


def _malformed(message: str, block: Draft) -> InputError:
    return refusal(message, _SYNTAX, block.place)


def _operator(word: str, place: Place) -> Operator:
    if word.lower() not in _OPERATORS:
        message = f"{word[:40]}(...) is not a kind of block."
        raise refusal(message, did_you_mean(word, _OPERATORS, _SYNTAX), place)
    return _OPERATORS[word.lower()]


def _count(word: str, gate: Draft) -> int:
    if gate.inputs or not re.fullmatch(r"0*[1-9][0-9]{0,8}", word):
        raise _malformed(f"kofn must start with k, a whole number from 1 up, not {word!r}.", gate)
    return int(word)


def _close(gate: Draft, findings: Findings) -> None:
    if gate.operator != "atleast":
        return
    needed, members = gate.minimum or _count("a block", gate), len(gate.inputs)
    if needed > members:
        message = f"kofn({needed}, ...) has k above n: it has only {members} members."
        findings.error(gate.place, message, f"k is how many must work: use 1 to {members}.")
    gate.minimum = members - needed + 1
