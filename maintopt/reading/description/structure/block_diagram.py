"""Parses series(...), parallel(...), kofn(k, ...), standby(...), pooled(...) and on_demand(...)."""

import re
from collections.abc import Callable, Container, Iterator

from maintopt.common import size_limits
from maintopt.common.errors import Findings, InputError, Place, did_you_mean, refusal
from maintopt.common.names import matching
from maintopt.reading.cell_values import normalised
from maintopt.reading.description.structure.drafts import Draft, settle_count
from maintopt.scenario.logic import Operator

# Gates speak of failure: a series fails when any member does.
_OPERATORS: dict[str, Operator] = {
    "series": "any",
    "parallel": "all",
    "kofn": "atleast",
    "standby": "standby",
    "pooled": "pooled",
    "on_demand": "on_demand",
}
_TOKEN = re.compile(
    r"""\s*(?: (?P<mark>[,)])
             | "(?P<double>[^"]*)" | '(?P<single>[^']*)'
             | (?P<word>[^\s,()"'][^,()]*)(?P<opens>\()?
             | (?P<stray>\S) )""",
    re.VERBOSE,
)
_SYNTAX = (
    "Write series(A, B), parallel(A, B), kofn(2, A, B, C), standby(A, B), pooled(A, B) or "
    "on_demand(A); quote ids with commas or brackets."
)
_RUNNING = re.compile(r"(k\s*=\s*)?(\d{1,9})")


def parse_block(
    text: str,
    block: Draft,
    resolve: Callable[[str, Place], Draft | str],
    names: Container[str],
    findings: Findings,
) -> None:
    """Makes the expression in `text` the one input of `block`. `names` are all that exist."""
    open_gates, expects_member = [block], True
    # The standby blocks that start with a number which is an id too.
    numbered: set[Draft] = set()
    for kind, word, at in _tokens(text):
        gate = open_gates[-1]
        if kind in ("opens", "id", "quoted") and expects_member:
            if kind == "opens":
                open_gates.append(Draft(_operator(word, block.place), block.place, name=block.name))
                gate.inputs.append(open_gates[-1])
                if len(open_gates) > size_limits.NESTING_DEPTH + 1:
                    raise size_limits.too_deep(block.place)
            elif gate.operator == "atleast" and not gate.minimum:
                gate.minimum = _count(word, gate)
            elif _starts_a_standby(gate, kind, word) and word not in names:
                gate.minimum = _count(word.rpartition("=")[2].strip(), gate)
            else:
                if _starts_a_standby(gate, kind, word) and word.isdigit():
                    numbered.add(gate)
                gate.inputs.append(resolve(word, block.place))
            expects_member = kind == "opens"
        elif word == "," and kind == "mark" and not expects_member and gate is not block:
            expects_member = True
        elif word == ")" and kind == "mark" and gate.inputs and gate is not block:
            _close(open_gates.pop(), gate in numbered, findings)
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
        kind = {"word": "id", "single": "quoted", "double": "quoted"}.get(kind, kind)
        yield kind, normalised(token[group]), token.start(group)


def _malformed(message: str, block: Draft) -> InputError:
    return refusal(message, _SYNTAX, block.place)


def _operator(word: str, place: Place) -> Operator:
    if not (name := matching(word, _OPERATORS)):
        message = f"{word[:40]}(...) is not a kind of block."
        raise refusal(message, did_you_mean(word, _OPERATORS, _SYNTAX), place)
    return _OPERATORS[name]


def _starts_a_standby(gate: Draft, kind: str, word: str) -> bool:
    is_first = gate.operator == "standby" and not (gate.inputs or gate.minimum)
    return is_first and kind == "id" and _RUNNING.fullmatch(word) is not None


def _count(word: str, gate: Draft) -> int:
    if gate.inputs or not re.fullmatch(r"0*[1-9][0-9]{0,8}", word):
        block = "kofn" if gate.operator == "atleast" else gate.operator
        raise _malformed(
            f"{block} must start with k, a whole number from 1 up, not {word!r}.", gate
        )
    return int(word)


def _close(gate: Draft, is_numbered: bool, findings: Findings) -> None:
    members = gate.inputs
    if is_numbered and 0 < int(first := str(members[0])) < len(members) - 1:
        message = f"In standby({first}, ...), {first} may be how many run, or the id of the first."
        findings.error(gate.place, message, f'Write k={first}, or quote the id as "{first}".')
    if gate.operator in ("standby", "pooled") and len({*members}) < len(members):
        message = f"{gate.operator}(...) lists one of its members twice."
        findings.error(gate.place, message, "List each once: two units need two ids.")
    if gate.operator == "atleast":
        settle_count(gate, gate.minimum or _count("a block", gate), findings)
    elif gate.operator == "standby":
        settle_count(gate, gate.minimum or 1, findings)
    elif gate.operator == "on_demand" and len(members) > 1:
        remedy = "Say how they combine, as in on_demand(parallel(A, B))."
        findings.error(gate.place, f"on_demand(...) takes one member, not {len(members)}.", remedy)
