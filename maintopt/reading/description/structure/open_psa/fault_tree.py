"""A scenario's fault tree: its top gate, and the basic events that have no row of their own."""

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass

from maintopt.common.errors import Findings, did_you_mean, refusal, some_of
from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.structure.drafts import Draft, ids_under, in_order, to_gate_graph
from maintopt.reading.description.structure.open_psa.common_causes import Group, read_group
from maintopt.reading.description.structure.open_psa.definitions import Definitions
from maintopt.reading.description.structure.open_psa.formulas import Formulas
from maintopt.reading.description.structure.open_psa.includes import read_model
from maintopt.reading.description.structure.open_psa.probabilities import Probabilities
from maintopt.reading.documents.document import Document
from maintopt.scenario.components import Component
from maintopt.scenario.deviates import Deviates
from maintopt.scenario.logic import CommonCause
from maintopt.structure.formula import ALWAYS, from_gates


@dataclass(frozen=True)
class FaultTree:
    # Each after its inputs, and the top last.
    gates: list[Draft]
    unlisted_events: list[Component]
    # Under any gate or in any group in the files, not only under the top.
    all_events: Collection[str] = ()
    uses_mission_time: bool = False
    # Some rate that meets the mission's length names no unit.
    assumes_time_unit: bool = False
    # Those that have no time axis, and yet were worked out for this mission.
    timed_events: Collection[str] = ()
    groups: tuple[tuple[Group, tuple[float, ...]], ...] = ()
    deviates: Deviates | None = None

    def common_causes(
        self, position: Mapping[str, int], beside: Sequence[CommonCause], findings: Findings
    ) -> list[CommonCause]:
        """`beside` are the scenario's own, which must keep clear of the tree's."""
        causes, names = [], {*position, *(cause.name for cause in beside)}
        taken = {member: cause.name for cause in beside for member in cause.members}
        for group, shares in self.groups:
            members, place = tuple(position[m] for m in group.members), group.element.place
            if group.name in names:
                message = f"The group {group.name!r} has the name of an event or a common cause."
                findings.error(place, message, "Rename the group.")
            if other := next((taken[member] for member in members if member in taken), None):
                message = (
                    f"The group {group.name!r} shares a member with the common cause {other!r}."
                )
                findings.error(place, message, "Keep the member in one of them.")
            causes.append(CommonCause(group.name, members, shares=shares))
        return causes


def read_fault_tree(
    document: Document,
    files: list[str],
    top: str | None,
    listed: Collection[str],
    mission: float,
    time_unit: str,
    findings: Findings,
) -> FaultTree:
    definitions = Definitions([read_model(document, name, findings) for name in files], findings)
    formulas = Formulas(definitions)
    in_order(list(formulas.gates.values()), findings)
    gates = in_order([_top(formulas, top, document)], findings)
    under_top = ids_under(gates)
    definitions.report_others(used := {*under_top})
    if not under_top and not listed and not findings.problems:
        return _constant(gates, findings)

    probabilities, groups = (
        Probabilities(definitions, mission, time_unit),
        _groups(definitions, used),
    )
    holders = {
        d.id: (d.element, d.scope) for d in definitions.all if d.kind == "basic-event" and d.body
    }
    for group in groups:
        if twice := [m for m in group.members if m in holders and m not in listed]:
            message = f"{some_of(twice)} has the distribution of {group.name!r}, and not its own."
            findings.warn(holders[twice[0]][0].place, message, "Remove the event's expression.")
        holders |= dict.fromkeys(group.members, (group.distribution, group.scope))
        # One that is not under the top still shares in the failures of those that are.
        used.update(group.members)
    members = {member for members in definitions.groups.values() for member in members}
    for name in under_top:
        if name not in listed and name not in holders and name not in members:
            remedy = "Define it with one, or give it a row in the components table."
            findings.error(formulas.events[name], f"The event {name!r} has no probability.", remedy)
    events = [
        probabilities.component(name, *holder)
        for name, holder in holders.items()
        if name in used and name not in listed
    ]
    shares = tuple((group, probabilities.shares(group)) for group in groups)
    probabilities.note_readings()
    return FaultTree(
        gates,
        events,
        {*formulas.events, *members},
        probabilities.expressions.uses_mission_time,
        probabilities.expressions.assumes_time_unit,
        probabilities.timed_events,
        shares,
        probabilities.deviates(),
    )


def _groups(definitions: Definitions, events: Set[str]) -> list[Group]:
    """Those with a member among the events."""
    groups, owners = [], dict[str, str]()
    for definition, members in definitions.groups.items():
        if events.isdisjoint(members):
            continue
        for member in members:
            if member in owners:
                message = f"{member!r} is in the group {owners[member]!r} already."
                remedy = "Open-PSA allows an event in one group, once."
                definitions.findings.error(definition.element.place, message, remedy)
            owners[member] = definition.id
        if group := read_group(definition, members, definitions.findings):
            groups.append(group)
    return groups


def _constant(gates: list[Draft], findings: Findings) -> FaultTree:
    """Every analysis needs a component, so a top gate with no basic event stands as one."""
    top, fails = gates[-1], from_gates(to_gate_graph(gates, {})).top == ALWAYS
    message = f"{top.name!r} has no basic event under it, and is always {str(fails).lower()}."
    findings.warn(top.place, message, "Check its house events and constants.")
    chances = dict.fromkeys(("failure_probability", "new_failure_probability"), float(fails))
    alone = Draft("any", top.place, [top.name])
    return FaultTree([alone], [Component(top.name, FIXED, chances)])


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
