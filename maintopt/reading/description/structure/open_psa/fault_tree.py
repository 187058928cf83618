"""A scenario's fault tree: its top gate, and the basic events that have no row of their own."""

from collections.abc import Collection
from dataclasses import dataclass

from maintopt.common.errors import Findings, did_you_mean, refusal, some_of
from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.structure.drafts import Draft, ids_under, in_order, to_gate_graph
from maintopt.reading.description.structure.open_psa.definitions import Definitions
from maintopt.reading.description.structure.open_psa.expressions import Expressions
from maintopt.reading.description.structure.open_psa.formulas import Formulas
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.xml_tree import Element, parse_xml
from maintopt.scenario.components import Component
from maintopt.structure.formula import ALWAYS, from_gates


@dataclass(frozen=True)
class FaultTree:
    # Each after its inputs, and the top last.
    gates: list[Draft]
    unlisted_events: list[Component]
    # Under any gate in the files, not only under the top.
    all_events: Collection[str]
    uses_mission_time: bool
    # Some rate that meets the mission's length names no unit.
    assumes_time_unit: bool


def read_fault_tree(
    document: Document,
    files: list[str],
    top: str | None,
    listed: Collection[str],
    mission: float,
    time_unit: str,
    findings: Findings,
) -> FaultTree:
    definitions = Definitions([_root(document, name, findings) for name in files], findings)
    formulas = Formulas(definitions)
    in_order(list(formulas.gates.values()), findings)
    gates = in_order([_top(formulas, top, document)], findings)
    definitions.report_others(ids_under(gates))
    if not ids_under(gates) and not listed and not findings.problems:
        return _constant(gates, findings)

    expressions = Expressions(definitions, mission, time_unit)
    defined = {d.id: d for d in definitions.all if d.kind == "basic-event" and d.body}
    unlisted = [name for name in ids_under(gates) if name not in listed]
    for name in unlisted:
        if name not in defined:
            remedy = "Define it with one, or give it a row in the components table."
            findings.error(formulas.events[name], f"The event {name!r} has no probability.", remedy)
    wanted = set(unlisted)
    events = [expressions.component(event) for name, event in defined.items() if name in wanted]
    return FaultTree(
        gates, events, formulas.events, expressions.uses_mission_time, expressions.assumes_time_unit
    )


def _constant(gates: list[Draft], findings: Findings) -> FaultTree:
    """Every analysis needs a component, so a top gate with no basic event stands as one."""
    top, fails = gates[-1], from_gates(to_gate_graph(gates, {})).top == ALWAYS
    message = f"{top.name!r} has no basic event under it, and is always {str(fails).lower()}."
    findings.warn(top.place, message, "Check its house events and constants.")
    chances = dict.fromkeys(("failure_probability", "new_failure_probability"), float(fails))
    alone = Draft("any", top.place, [top.name])
    return FaultTree([alone], [Component(top.name, FIXED, chances)], (), False, False)


def _root(document: Document, name: str, findings: Findings) -> Element:
    data = document.sources.read(name, document.key("structure.fault_tree"))
    root = parse_xml(data, document.sources.label(name), findings)
    if root.tag not in ("opsa-mef", "open-psa"):
        message = f"The file starts with <{root.tag}>, so it is not an Open-PSA model."
        raise refusal(message, "Export the fault tree as Open-PSA: <opsa-mef>.", root.place)
    return root


def _top(formulas: Formulas, top: str | None, document: Document) -> Draft:
    key = document.key("structure.top")
    gates = {gate.id: draft for gate, draft in formulas.gates.items() if gate.kind == "gate"}
    tops = [gate.id for gate in formulas.tops()]
    if not gates:
        place = document.key("structure.fault_tree")
        raise refusal("The fault tree has no gates.", "List the file that defines them.", place)
    if top is None and len(tops) > 1:
        remedy = f'Choose one: top = "{tops[0]}", or --set structure.top={tops[0]}.'
        raise refusal(f"There are several top gates: {some_of(tops)}.", remedy, key)
    if top is not None and top not in gates:
        remedy = did_you_mean(top, gates, f"The top gates are: {some_of(tops)}.")
        raise refusal(f"There is no gate {top!r}.", remedy, key)
    # Only a cycle, which is reported, leaves no gate unused.
    return gates[top or next(iter(tops or gates))]
