"""The structure from the asset hierarchy: each row names its parent, and each parent a logic."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from maintopt.common.errors import Findings, Place
from maintopt.common.wording import counted
from maintopt.reading.description.references import circles, spelled_out
from maintopt.reading.description.structure import lookalikes
from maintopt.reading.description.structure.drafts import Draft, settle_count
from maintopt.reading.description.structure.duty import Capacity
from maintopt.reading.description.structure.redundancy import Redundancy, parse_redundancy
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.ids import KnownIds, note_twins
from maintopt.reading.tables.lines import Line, by_key
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.scenario.components import Component
from maintopt.scenario.logic import Operator
from maintopt.scenario.provenance import Branch

_OPERATORS: dict[str, Operator] = {
    "all": "any",
    "any": "all",
    "some": "atleast",
    "standby": "standby",
    "pooled": "pooled",
}
_LAST = 10**9


@dataclass(eq=False)
class _Node:
    """A location, a component, or both at once."""

    id: str
    # Where its logic is given, or would be; and where its parent is.
    place: Place
    parent_place: Place
    name: str | None = None
    parent: str | None = None
    component: Component | None = None
    logic: Redundancy = field(default_factory=Redundancy)
    # The cells of its rows that are the user's own.
    others: Mapping[str, object] = field(default_factory=dict)
    # Its row among the locations, and that of the first component in it.
    row: int | None = None
    first: int = _LAST
    children: list["_Node"] = field(default_factory=list)
    draft: Draft | str | None = None
    # The gate over its members.
    gate: Draft | None = None

    @property
    def is_a_part(self) -> bool:
        return bool(self.component and self.component.part_of)

    @property
    def members(self) -> list["_Node"]:
        return [child for child in self.children if child.draft and not child.is_a_part]


class Hierarchy:
    """`register` has the components' rows, and `locations` those of the hierarchy table."""

    def __init__(
        self,
        components: Sequence[Component],
        register: Sequence[Line],
        locations: list[Line],
        place: Place,
        findings: Findings,
    ) -> None:
        self.capacities: dict[str, Capacity] = {}
        self._findings, self._doubts = findings, Doubts(findings)
        self._top, self._nodes = _Node("", place, place), dict[str, _Node]()
        for number, (c, line) in enumerate(zip(components, register, strict=True)):
            node = _Node(
                c.id, line.place, line.at("parent"), c.name, _parent(line), c, first=number
            )
            self._nodes[c.id], node.others = node, line.others
            if "capacity" in line.record:
                self.capacities[c.id] = Capacity(line.record["capacity"], line.at("capacity"), True)
        for row, (name, line) in enumerate(by_key(locations, "id", findings).items()):
            self._add_location(name, line, row)
        self._note_missing_columns(register, locations)
        self._link()
        for node, _ in reversed(self._from_the_top()):
            self._draft(node)
        self._doubts.report()

    @property
    def top(self) -> Draft:
        return self._top.gate or Draft("any", self._top.place)

    def branches(self) -> tuple[Branch, ...]:
        """The tree as it was read, once the pooled blocks have their capacities."""
        roles: dict[_Node, tuple[str | None, float | None]] = {}
        listed = []
        for node, depth in self._from_the_top():
            members, gate = node.members, node.gate
            for number, member in enumerate(members):
                if gate and gate.operator == "standby":
                    roles[member] = "runs" if number < gate.minimum else "waits", None
                elif gate and gate.capacities:
                    roles[member] = None, gate.capacities[number]
            if depth and (node.draft or node.component):
                role, capacity = roles.get(node, ("part" if node.is_a_part else None, None))
                logic = str(node.logic) if members or node.logic.on_demand else None
                is_component = node.component is not None
                listed.append(
                    Branch(
                        node.id, node.name, node.parent, depth, is_component, logic, role, capacity
                    )
                )
        return tuple(listed)

    def _note_missing_columns(self, register: Sequence[Line], locations: list[Line]) -> None:
        if not any(node.parent for node in self._nodes.values() if node.component):
            heading = lookalikes.location_column(line.others for line in register)
            mapping = f'columns = {{ parent = "{heading or "Your heading"}" }}'
            remedy = f"Add a column parent, or map one: {mapping}."
            is_linked = any(node.parent for node in self._nodes.values())
            report = self._findings.warn if is_linked else self._findings.error
            report(self._top.place, "No component has a parent.", remedy)
        if locations and "logic" not in locations[0].headings:
            heading = lookalikes.logic_column(line.others for line in locations)
            self._findings.warn(
                replace(locations[0].place, row=None),
                "There is no column logic, so every location needs all of its members.",
                f"The unused column {heading!r} may hold it: if so, map it with columns = "
                f'{{ logic = "{heading}" }}.'
                if heading
                else "Add it, if any has redundancy.",
            )

    def _add_location(self, name: str, line: Line, row: int) -> None:
        """A row for a component adds to that component's own, and so can move it."""
        record, parent = line.record, _parent(line)
        node = self._nodes.setdefault(name, _Node(name, line.place, line.at("parent")))
        node.place, node.row, node.name = line.at("logic"), row, node.name or record.get("name")
        node.others = {**node.others, **line.others}
        if parent:
            if node.parent not in (None, parent):
                message = "the hierarchy table's parent is used, and not that in the components."
                self._doubts.add(line.at("parent"), name, message)
            node.parent, node.parent_place = parent, line.at("parent")
        if "capacity" in record:
            self.capacities[name] = Capacity(record["capacity"], line.at("capacity"))
        try:
            if isinstance(record.get("logic"), str):
                node.logic = parse_redundancy(record["logic"])
                if re.match(r"\s*(and|or)\b", record["logic"], re.I):
                    message = "AND is read as all must work, and OR as any one is enough."
                    remedy = "A fault tree's gates mean the reverse: write all or any to be sure."
                    self._doubts.add(node.place, name, message, remedy)
        except CellError as error:
            self._findings.error(node.place, *error.args)

    def _link(self) -> None:
        nodes, known = self._nodes, KnownIds({*self._nodes}, self._findings)
        has_rows = any(node.row is not None for node in nodes.values())
        for node in [*nodes.values()]:
            parent = node.parent and known.resolved(node.parent, node.parent_place)
            # Some registers make the top its own parent.
            node.parent = None if parent == node.id else parent
        written = {name: node.parent for name, node in nodes.items()}
        for node in [*nodes.values()]:
            if node.component and (whole := node.component.part_of):
                wholes = self._wholes_of(node)
                if node.parent not in (None, *wholes, *map(written.get, wholes)):
                    message = "a part goes with its whole, so its parent is ignored."
                    self._doubts.add(node.parent_place, node.id, message)
                node.parent = whole
            elif node.component and not node.parent:
                message = "there is no parent, so the system fails when the component does."
                self._doubts.add(node.parent_place, node.id, message, "Give it one, if it has one.")
            if node.parent and node.parent not in nodes:
                nodes[node.parent] = _Node(node.parent, node.parent_place, node.parent_place)
                message = "the parent has no row, so it and all of its members are needed."
                remedy = "Give it a row in the hierarchy table" + ", or correct it" * has_rows
                self._doubts.add(node.parent_place, node.parent, message, f"{remedy}.")
        known.report()
        note_twins(nodes, "locations", self._top.place, self._findings)
        for circle in circles({n.id: [n.parent] for n in nodes.values() if n.parent}):
            steps = spelled_out([f"{name} is under {nodes[name].parent}" for name in circle])
            remedy = "Empty the parent of the one that is at the top."
            self._findings.error(
                nodes[circle[0]].parent_place, f"There is a circle: {steps}.", remedy
            )
        for node in nodes.values():
            (nodes[node.parent] if node.parent else self._top).children.append(node)

    def _wholes_of(self, node: _Node) -> set[str]:
        wholes: set[str] = set()
        while node.component and (whole := node.component.part_of) and whole not in wholes:
            wholes.add(whole)
            node = self._nodes[whole]
        return wholes

    def _from_the_top(self) -> list[tuple[_Node, int]]:
        listed, pending = [], [(self._top, 0)]
        while pending:
            listed.append(entry := pending.pop())
            pending += [(child, entry[1] + 1) for child in reversed(entry[0].children)]
        return listed

    def _draft(self, node: _Node) -> None:
        """Its children have theirs. A location with no component in it gets none."""
        self._put_in_order(node)
        members = node.members
        # A part is in series with its whole already, but what hangs under the part is not.
        inputs = [c.draft for c in node.children if c.is_a_part and c.draft]
        inputs += [node.id] * (node.component is not None and not node.is_a_part)
        if members:
            node.gate = self._gate(node, members)
            inputs.append(node.gate)
        if node.component and members:
            message = "the component is a parent, so it is in series with what is under it."
            remedy = "Where a job on it restores those too, name it under their part_of."
            self._doubts.add(node.place, node.id, message, remedy)
        elif node.component and node.logic.kind != "all":
            remedy = "Give the logic to its parent."
            self._findings.error(node.place, f"Nothing is under {node.id!r}.", remedy)
        elif node.id and not (inputs or node.component):
            self.capacities.pop(node.id, None)
            message = "no component is in the location, so it is left out."
            self._doubts.add(node.place, node.id, message, "If one should be, check its parent.")
        if len(inputs) > 1:
            inputs = [Draft("any", node.place, inputs, name=node.id)]
        if inputs and node.logic.on_demand:
            inputs = [Draft("on_demand", node.place, inputs, name=node.id)]
        node.draft = inputs[0] if inputs else None
        if isinstance(node.draft, Draft):
            node.draft.called = node.id

    def _put_in_order(self, node: _Node) -> None:
        """By the hierarchy table where all have a row in it, and else by the components table."""
        node.first = min([node.first, *(child.first for child in node.children)])
        members = node.members
        has_rows = {member.row is not None for member in members}
        by_rows = has_rows == {True}
        node.children.sort(key=lambda c: (not c.is_a_part, c.row or 0 if by_rows else c.first))
        if node.logic.kind == "standby" and len(has_rows) > 1:
            order = spelled_out([member.id for member in node.members])
            message = (
                f"The members of {node.id} are in two tables, and start in this order: {order}."
            )
            remedy = "To set the order, give each a row in the hierarchy table."
            self._findings.warn(node.place, message, remedy)
        if node.logic.kind == "standby" and (
            heading := lookalikes.role_column(member.others for member in members)
        ):
            running = ", ".join(member.id for member in node.members[: node.logic.needed])
            message = f"the order of the rows decides what runs, and {heading!r} is not read."
            remedy = "List those that run first."
            self._doubts.add(node.place, f"{node.id} (running {running})", message, remedy)

    def _gate(self, node: _Node, members: list[_Node]) -> Draft:
        logic, inputs = node.logic, [member.draft for member in members if member.draft]
        gate = Draft(_OPERATORS[logic.kind], node.place, inputs, name=node.id or "hierarchy")
        for member in members if logic.kind == "pooled" else ():
            self.capacities.setdefault(member.id, Capacity(None, member.place.at("capacity")))
        has = f"{node.id} has {counted(len(members), 'member')} with components"
        if logic.members not in (None, len(members)) or logic.needed > len(members):
            message = f"{has}, but its logic is for {max(logic.members or 0, logic.needed)}."
            self._findings.error(node.place, message, "Correct the logic, or the members' parent.")
        elif logic.kind in ("some", "standby"):
            settle_count(gate, logic.needed, self._findings)
        elif logic.kind == "any" and len(members) == 1:
            message = f"{has}, so there is none to take over."
            self._findings.warn(node.place, message, "Check the parent of the others.")
        units = [member.component for member in members if member.component]
        if logic.kind in ("any", "standby") and lookalikes.are_machines_and_drives(units):
            message = "its members look like machines and their drives, but each counts as a spare."
            remedy = "If each needs its drive, name the machine under the drive's part_of."
            self._doubts.add(node.place, node.id, message, remedy)
        return gate


def _parent(line: Line) -> str | None:
    parent = line.record.get("parent")
    return parent if isinstance(parent, str) and not _says_none(parent) else None


def _says_none(text: str) -> bool:
    # NA may well be a site.
    return is_empty(text) and text != "NA"
