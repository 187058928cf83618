"""The part_of column, which counts only where it names another component."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from maintopt.common.errors import Findings, Place
from maintopt.reading.description.references import circles, spelled_out
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.scenario.components import Component


def with_wholes(
    components: Sequence[Component], places: Mapping[str, Place], findings: Findings
) -> list[Component]:
    known, doubts, wholes = KnownIds(places, findings), Doubts(findings), dict[str, str]()
    for component in components:
        if component.part_of is not None:
            place = places[component.id].at("part_of")
            whole = known.resolved(component.part_of, place)
            if whole in places and whole != component.id:
                wholes[component.id] = whole
            else:
                message = "part_of names no other component, and is ignored."
                doubts.add(place, component.id, message, "If it is a part, give the whole's id.")
    known.report()
    doubts.report()
    for circle in circles({part: [whole] for part, whole in wholes.items()}):
        steps = spelled_out([f"{part} is part of {wholes[part]}" for part in circle])
        remedy = "Empty part_of for the one that is the whole."
        findings.error(places[circle[0]].at("part_of"), f"There is a circle: {steps}.", remedy)
    return [replace(c, part_of=wholes.get(c.id)) if c.part_of else c for c in components]
