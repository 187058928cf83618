"""The asset hierarchy as the user arranges it. An edit makes it a table in the scenario itself."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from maintopt.common.errors import Findings, InputError, refusal
from maintopt.reading.description.structure.redundancy import parse_redundancy
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import section_of, uses_hierarchy
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.table import Record
from maintopt.scenario.provenance import Branch
from maintopt.workbench import keys
from maintopt.workbench.studies import Content

_FORMS = ("rbd", "edges", "network", "cut_sets", "path_sets", "fault_tree")
ON_DEMAND = " on demand"


def form_of(content: Content) -> str | None:
    """The key that gives the structure, unless that is the hierarchy or there is none."""
    return next((form for form in _FORMS if form in section_of(content, "structure")), None)


def records_in(document: Document, table: str) -> list[Record]:
    """As far as they can be read, whatever else is wrong with the scenario."""
    with suppress(InputError):
        opened = Tables(document, Findings()).open(table)
        records = opened.records() if opened else []
        return [record for record in records if isinstance(record.get("id"), str)]
    return []


class Strays(NamedTuple):
    """The components that the register has gained and lost since the hierarchy was arranged."""

    new: list[str]
    gone: list[str]


def strays(content: Content, parents: Mapping[str, str | None]) -> Strays:
    """`parents` has each component's. `write` gives every group a logic, and a component none."""
    given = content.get("hierarchy") if uses_hierarchy(content) else None
    rows = [row for row in given if isinstance(row, dict)] if isinstance(given, list) else []
    ids, above = ({str(row.get(key)) for row in rows} for key in ("id", "parent"))
    if ids.isdisjoint(parents):
        return Strays([], [])
    in_use = {*parents, *parents.values(), *above}
    return Strays(
        [id_ for id_, parent in parents.items() if parent is None and id_ not in ids],
        [id_ for row in rows if "logic" not in row and (id_ := str(row.get("id"))) not in in_use],
    )


@dataclass
class Node:
    id: str
    name: str | None = None
    parent: str | None = None
    logic: str = "all"
    # As its row of the hierarchy table has it. The register's stays in the register.
    capacity: str = ""
    is_component: bool = False
    is_part: bool = False
    # It runs or waits in a standby.
    role: str | None = None

    @property
    def rule(self) -> str:
        """Its logic, apart from whether it is on demand."""
        return self.logic.removesuffix(ON_DEMAND)


class Outline:
    """`branches` is the tree that was read, where the scenario has no problems."""

    def __init__(self, document: Document, branches: Sequence[Branch]) -> None:
        self.nodes: dict[str, Node] = {}
        with_parents = document.overridden({"structure": {"hierarchy": True}})
        register = records_in(with_parents, "components")
        locations = records_in(with_parents, "hierarchy")
        for record in (*locations, *(row | {"capacity": None} for row in register)):
            self._add(record)
        for record in register:
            node = self.nodes[record["id"]]
            node.is_component, whole = True, str(record.get("part_of"))
            if whole in self.nodes and whole != node.id:
                node.parent, node.is_part = whole, True
        self._follow(branches)
        self._mend_links()
        parents = {node.id: node.parent for node in self.nodes.values() if node.is_component}
        self.strays = strays(dict(document.content), parents)
        # The tables have a hierarchy, but the scenario does not use it.
        self.is_dormant = not uses_hierarchy(document.content) and any(
            node.parent and not node.is_part for node in self.nodes.values()
        )

    def members(self) -> dict[str | None, list[Node]]:
        members = defaultdict(list)
        for node in self.nodes.values():
            members[node.parent].append(node)
        return members

    def from_the_top(self) -> Iterator[tuple[Node, int]]:
        members = self.members()
        pending = [(node, 0) for node in reversed(members[None])]
        while pending:
            node, depth = pending.pop()
            yield node, depth
            pending += [(member, depth + 1) for member in reversed(members[node.id])]

    def named(self, id_: str) -> Node:
        if id_ not in self.nodes:
            raise refusal(f"There is no {id_!r} in the hierarchy.", "Reload the page.")
        return self.nodes[id_]

    def group(self, ids: Sequence[str], name: str, logic: str) -> None:
        """The new group takes the place of its first member."""
        members = self._chosen(ids)
        if not name or name in self.nodes:
            raise refusal("The group needs a name of its own.", "Type one that is not yet used.")
        order = [*self.nodes.values()]
        order.insert(order.index(members[0]), Node(name, None, members[0].parent, logic))
        self.nodes = {node.id: node for node in order}
        self.move(ids, name)

    def move(self, ids: Sequence[str], parent: str | None) -> None:
        members, above = self._chosen(ids), parent and self.named(parent).id
        while above:
            if above in ids:
                raise refusal(f"{above} cannot go inside itself.", "Choose another group.")
            above = self.nodes[above].parent
        for node in members:
            node.parent = parent
        self.strays.new[:] = [id_ for id_ in self.strays.new if id_ not in ids]

    def dissolve(self, id_: str) -> None:
        group = self.named(id_)
        for member in self.members()[id_]:
            member.parent = group.parent
        del self.nodes[id_]

    def accept_strays(self) -> None:
        for id_ in self.strays.gone:
            self.nodes.pop(id_, None)
        self.strays = Strays([], [])

    def raise_up(self, id_: str) -> None:
        node, order = self.named(id_), [*self.nodes.values()]
        peers = self.members()[node.parent]
        first, second = order.index(peers[max(peers.index(node) - 1, 0)]), order.index(node)
        order[first], order[second] = order[second], order[first]
        self.nodes = {node.id: node for node in order}

    def write(self, content: Content) -> None:
        """Every component gets a row, so that no file has to change and the order is kept."""
        # A new one gets none until it is placed, so that it is not forgotten.
        for id_ in set(self.strays.new) - {node.parent for node in self.nodes.values()}:
            del self.nodes[id_]
        loose = [node for node in self.members()[None] if node.is_component]
        if loose:
            top = next(
                n for n in ("System", *(f"System {k}" for k in range(2, 999))) if self._is_top(n)
            )
            self.nodes = {top: Node(top)} | self.nodes
            for node in self.members()[None]:
                node.parent = None if node.id == top else top
        content["hierarchy"] = [self._row(n) for n, _ in self.from_the_top() if not n.is_part]
        keys.put(content, ["tables", "hierarchy"], None)
        given = section_of(section_of(content, "structure"), "capacity").items()
        content["structure"] = {"hierarchy": True}
        kept = {id_: capacity for id_, capacity in given if self._is_pooled(id_)}
        keys.put(content, ["structure", "capacity"], kept or None)

    def _is_pooled(self, id_: str) -> bool:
        """Anywhere else, a capacity is an error."""
        parent = self.nodes[id_].parent if id_ in self.nodes else None
        return parent is not None and self.nodes[parent].rule == "pooled"

    def _is_top(self, name: str) -> bool:
        node = self.nodes.get(name, Node(name))
        return not (node.parent or node.is_component) and node.logic == "all"

    def _row(self, node: Node) -> dict[str, Any]:
        name = None if node.is_component else node.name
        row = {"id": node.id, "name": name, "parent": node.parent}
        row["capacity"] = node.capacity if self._is_pooled(node.id) else None
        is_bare = node.is_component or node.id in self.strays.gone
        row["logic"] = None if is_bare and node.logic == "all" else node.logic
        return {column: cell for column, cell in row.items() if cell}

    def _chosen(self, ids: Sequence[str]) -> list[Node]:
        """What is inside a chosen group goes with it."""
        if not ids:
            raise refusal("Nothing is ticked.", "Tick the components or groups first.")
        chosen = {self.named(id_).id for id_ in ids}
        return [n for n, _ in self.from_the_top() if n.id in chosen and n.parent not in chosen]

    def _add(self, record: Record) -> None:
        """A row of the hierarchy table comes first, and overrules the register's."""
        node = self.nodes.setdefault(record["id"], Node(record["id"]))
        texts = {column: cell for column, cell in record.items() if isinstance(cell, str)}
        node.name, node.parent = node.name or texts.get("name"), node.parent or texts.get("parent")
        if logic := texts.get("logic"):
            node.logic = logic
            with suppress(CellError):
                node.logic = _spelled(logic)
        if isinstance(capacity := record.get("capacity"), tuple) and not node.capacity:
            node.capacity = f"{keys.shown(float(capacity[0]))} {capacity[1]}".strip()

    def _follow(self, branches: Iterable[Branch]) -> None:
        """The reader knows more of misspelled parents, and of the order of members."""
        read = {}
        for branch in branches:
            node = read[branch.id] = self.nodes.get(branch.id, Node(branch.id))
            node.parent, node.role = branch.parent, branch.role
        self.nodes = read | self.nodes

    def _mend_links(self) -> None:
        for node in [*self.nodes.values()]:
            if node.parent:
                self.nodes.setdefault(node.parent, Node(node.parent))
        # What is in a circle is shown at the top, where it can be put right.
        reached = {node.id for node, _ in self.from_the_top()}
        for node in self.nodes.values():
            if node.id not in reached:
                node.parent = None
                reached = {node.id for node, _ in self.from_the_top()}


def _spelled(logic: str) -> str:
    """As the drop-downs have it."""
    read = parse_redundancy(logic)
    rule = {"some": str(read.needed), "standby": f"standby {read.needed}"}.get(read.kind, read.kind)
    return rule + ON_DEMAND * read.on_demand
