"""The part_of column, which counts only where it names another component."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from maintopt.common.errors import Findings, Place, nearest, some_of
from maintopt.common.names import folded
from maintopt.reading.description.references import MOST_SUGGESTIONS, circles, spelled_out
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.ids import KnownIds
from maintopt.scenario.components import Component


def with_wholes(
    components: Sequence[Component],
    places: Mapping[str, Place],
    in_hierarchy: bool,
    findings: Findings,
) -> list[Component]:
    known, wholes = KnownIds(places, findings), dict[str, str]()
    strays: list[tuple[str, str, Place]] = []
    for component in components:
        if component.part_of is not None:
            place = places[component.id].at("part_of")
            whole = known.resolved(component.part_of, place)
            if whole in places and whole != component.id:
                wholes[component.id] = whole
            else:
                strays.append((component.id, component.part_of, place))
        elif in_hierarchy:
            # Where no row names a component, the column is kept as the user's own.
            strays += [
                (component.id, str(cell), places[component.id].at(heading))
                for heading, cell in component.other_columns.items()
                if folded(heading) == "partof" and not is_empty(cell) and component.id in places
            ]
    known.report()
    if strays:
        _note_strays(strays, components, in_hierarchy, findings)
    for circle in circles({part: [whole] for part, whole in wholes.items()}):
        steps = spelled_out([f"{part} is part of {wholes[part]}" for part in circle])
        remedy = "Empty part_of for the one that is the whole."
        findings.error(places[circle[0]].at("part_of"), f"There is a circle: {steps}.", remedy)
    return [replace(c, part_of=wholes.get(c.id)) if c.part_of else c for c in components]


def _note_strays(
    strays: list[tuple[str, str, Place]],
    components: Sequence[Component],
    in_hierarchy: bool,
    findings: Findings,
) -> None:
    guesses = [
        f"{whole!r} for {written[:40]!r}"
        for part, written, _ in strays[:MOST_SUGGESTIONS]
        if (whole := _likely_whole(written, [c for c in components if c.id != part]))
    ]
    consequence = ", and as a spare where its location has redundancy" * in_hierarchy
    findings.warn(
        strays[0][2],
        f"{some_of([part for part, *_ in strays])}: part_of names no other component, so it "
        f"counts as a unit of its own{consequence}.",
        "If it is a part, give the whole's id"
        + f": perhaps {some_of([*dict.fromkeys(guesses)])}" * bool(guesses)
        + ".",
    )


def _likely_whole(written: str, others: Sequence[Component]) -> str | None:
    key, words = folded(written), re.split(r"[\s,()]+", written)
    named = (c.id for c in others if c.name and folded(c.name) == key)
    mentioned = (c.id for c in others if c.id in words)
    return next(named, None) or next(mentioned, None) or nearest(written, [c.id for c in others])
