"""The [structure] section, in any of its forms, checked against the components."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from maintopt.common.errors import Findings, InputError, Place, did_you_mean, some_of
from maintopt.reading.description.references import MOST_SUGGESTIONS
from maintopt.reading.description.structure.block_diagram import parse_block
from maintopt.reading.description.structure.drafts import Draft, ids_under, in_order, to_gate_graph
from maintopt.reading.description.structure.duty import Capacity, Duty
from maintopt.reading.description.structure.hierarchy import Hierarchy
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.schema import NetworkForm, Structure
from maintopt.reading.tables.lines import Line
from maintopt.reading.tables.units import days_per_unit
from maintopt.scenario.components import Component
from maintopt.scenario.logic import Logic, Network, Operator
from maintopt.scenario.provenance import Branch

if TYPE_CHECKING:
    from maintopt.reading.description.structure.open_psa.fault_tree import FaultTree

_FORMS = ("rbd", "edges", "network", "cut_sets", "path_sets", "fault_tree", "hierarchy")
_ENTRY, _EXIT = "in", "out"


class StructureReader:
    """`listed` has the place of each component's row, or is None if the table is unreadable."""

    def __init__(
        self,
        document: Document,
        listed: Mapping[str, Place] | None,
        components: Sequence[Component],
        lines: Mapping[str, list[Line]],
        duty: Duty,
        findings: Findings,
    ) -> None:
        self.branches: tuple[Branch, ...] = ()
        self._components, self._lines, self._duty = components, lines, duty
        self._parts = {component.id for component in components if component.part_of}
        self.unlisted_events: list[Component] = []
        self.tree: FaultTree | None = None
        self._document, self._findings = document, findings
        self._table_readable, self._listed = listed is not None, listed or {}
        self._index = {name: index for index, name in enumerate(self._listed)}
        self._unknown: set[str] = set()

    def read(self, structure: Structure, mission: float, time_unit: str) -> Logic | None:
        """None if any problem has been found, here or before."""
        if not self._has_one_form(structure):
            return None
        capacities = {
            name: Capacity(cell, self._key(f"capacity.{name}"))
            for name, cell in structure.capacity.items()
        }
        if structure.rbd is not None:
            return self._block_diagram(structure.rbd, structure.blocks, capacities)
        if structure.hierarchy:
            return self._hierarchy(capacities) if self._table_readable else None
        self._duty.equip([], capacities, "")
        if structure.edges:
            return self._edges(structure.edges)
        if structure.network:
            return self._network(structure.network)
        if structure.cut_sets:
            return self._sets("cut_sets", structure.cut_sets, outer="any", inner="all")
        if structure.path_sets:
            return self._sets("path_sets", structure.path_sets, outer="all", inner="any")
        if structure.fault_tree:
            return self._fault_tree(structure.fault_tree, structure.top, mission, time_unit)
        message = "No structure is given, so all components are taken to be in series."
        self._findings.warn(Place(self._document.file), message)
        return self._gates([Draft("any", self._key(""), list(self._listed))])

    def _key(self, name: str) -> Place:
        return self._document.key(f"structure.{name}".rstrip("."))

    def _has_one_form(self, structure: Structure) -> bool:
        forms = [form for form in _FORMS if getattr(structure, form) not in (None, False)]
        if len(forms) > 1:
            self._findings.error(self._key(""), f"It has {' and '.join(forms)}.", "Keep one form.")
        for key, form in (("blocks", "rbd"), ("top", "fault_tree")):
            if getattr(structure, key) and form not in forms:
                remedy = f"Add structure.{form}, or remove it."
                self._findings.error(self._key(key), f"It belongs with {form}.", remedy)
                return False
        return len(forms) <= 1

    def _known(self, name: str, place: Place, blocks: Iterable[str] = ()) -> str:
        if self._table_readable and name not in self._index and name not in self._unknown:
            self._unknown.add(name)
            remedy = "Add it to the components table, or correct the name."
            if len(self._unknown) <= MOST_SUGGESTIONS:
                remedy = did_you_mean(name, [*self._index, *blocks], remedy)
            self._findings.error(place, f"The id {name[:60]!r} is unknown.", remedy)
        return name

    def _require_use(self, used: Iterable[str]) -> None:
        mentioned = {*used, *self._parts}
        for name, place in self._listed.items():
            if name not in mentioned:
                remedy = "Add it to the structure, or remove its row."
                self._findings.error(place, f"The structure never uses {name!r}.", remedy)

    def _gates(self, ordered: list[Draft]) -> Logic | None:
        return None if self._findings.problems else to_gate_graph(ordered, self._index)

    def _block_diagram(
        self, rbd: str, texts: Mapping[str, str], capacities: Mapping[str, Capacity]
    ) -> Logic | None:
        blocks = {n: Draft("any", self._key(f"blocks.{n}"), name=n, called=n) for n in texts}
        top = Draft("any", self._key("rbd"), name="rbd")

        def resolve(name: str, place: Place) -> Draft | str:
            return blocks.get(name) or self._known(name, place, blocks)

        well_formed, names = True, {*self._index, *blocks}
        for text, block in [(rbd, top), *zip(texts.values(), blocks.values(), strict=True)]:
            if block is not top and block.name in self._index:
                message = f"{block.name!r} is both a block and a component."
                self._findings.error(block.place, message, "Rename the block.")
            try:
                parse_block(text, block, resolve, names, self._findings)
            except InputError as error:
                self._findings.absorb(error)
                well_formed = False
        ordered = in_order([top, *blocks.values()], self._findings)
        ordered = ordered[: ordered.index(top) + 1]
        if well_formed:
            self._require_use(ids_under(ordered))
            self._duty.equip(ordered, capacities, "Give it one under structure.capacity.")
            used = set(ordered)
            if idle := [name for name, block in blocks.items() if block not in used]:
                message = f"The structure never uses the block {some_of(idle)}."
                self._findings.warn(self._key("blocks"), message, "Add it to rbd, or remove it.")
        return self._gates(ordered)

    def _hierarchy(self, capacities: Mapping[str, Capacity]) -> Logic | None:
        rows = self._lines["components"], self._lines["hierarchy"]
        tree = Hierarchy(self._components, *rows, self._key("hierarchy"), self._findings)
        ordered = in_order([tree.top], self._findings)
        self._duty.equip(ordered, {**tree.capacities, **capacities}, "Fill in its capacity.")
        self.branches = tree.branches()
        return self._gates(ordered)

    def _sets(
        self, form: str, sets: list[list[str]], outer: Operator, inner: Operator
    ) -> Logic | None:
        drafts = []
        for number, members in enumerate(sets, start=1):
            place = self._key(f"{form}[{number}]")
            drafts.append(Draft(inner, place, [self._known(name, place) for name in members]))
        self._require_use(ids_under(drafts))
        return self._gates([*drafts, Draft(outer, self._key(form), list(drafts))])

    def _edges(self, edges: list[tuple[str, str]]) -> Logic | None:
        for reserved in {_ENTRY, _EXIT} & set(self._listed):
            message = f"{reserved!r} marks an end of the diagram, so it cannot be an id."
            self._findings.error(self._listed[reserved], message, "Rename the component.")
        feeders: dict[str, set[str]] = {_ENTRY: set(), _EXIT: set()}
        for number, (start, end) in enumerate(edges, start=1):
            place = self._key(f"edges[{number}]")
            if end == _ENTRY or start == _EXIT:
                remedy = f"Write each edge as [from, to], on the way from {_ENTRY!r} to {_EXIT!r}."
                self._findings.error(
                    place, f"The edge from {start!r} to {end!r} runs backward.", remedy
                )
            for name in (start, end):
                if name not in feeders:
                    feeders[self._known(name, place)] = set()
            feeders[end].add(start)
        self._require_use(feeders)
        self._require_paths(edges, _ENTRY, _EXIT, self._key("edges"))
        if self._findings.problems:
            return None
        # Blocks with the same feeders share a junction, which keeps stages in series apart.
        node = {name: number for number, name in enumerate(feeders)}
        junctions: dict[frozenset[str], int] = {}
        links: list[tuple[int, int, int | None]] = []
        for name, fed_by in feeders.items():
            if frozenset(fed_by) not in junctions:
                junction = junctions[frozenset(fed_by)] = len(node) + len(junctions)
                links.extend(
                    (start, junction, None) for start in sorted(map(node.__getitem__, fed_by))
                )
            links.append((junctions[frozenset(fed_by)], node[name], self._index.get(name)))
        return Network(
            len(self._index),
            tuple(links),
            node[_ENTRY],
            node[_EXIT],
            directed=True,
            names=tuple(node),
        )

    def _network(self, network: NetworkForm) -> Logic | None:
        place, node = self._key("network"), dict[str, int]()
        for number, (start, end, name) in enumerate(network.links, start=1):
            self._known(name, self._key(f"network.links[{number}]"))
            node.setdefault(start, len(node))
            node.setdefault(end, len(node))
        self._require_use(name for _, _, name in network.links)
        for key, name in (("source", network.source), ("target", network.target)):
            if name not in node:
                remedy = did_you_mean(name, node, "Name a node of the links.")
                self._findings.error(
                    self._key(f"network.{key}"), f"No link meets {name!r}.", remedy
                )
                return None
        if network.source == network.target:
            self._findings.error(place, "The source is the target.", "Name two different nodes.")
        arcs = [arc for a, b, _ in network.links for arc in ((a, b), (b, a))]
        self._require_paths(arcs, network.source, network.target, place)
        if self._findings.problems:
            return None
        links = tuple((node[a], node[b], self._index[name]) for a, b, name in network.links)
        source, target = node[network.source], node[network.target]
        return Network(len(self._index), links, source, target, directed=False, names=tuple(node))

    def _require_paths(
        self, arcs: list[tuple[str, str]], source: str, target: str, place: Place
    ) -> None:
        onward = _reached(arcs, source)
        on_a_path = onward & _reached([(end, start) for start, end in arcs], target)
        if target not in onward:
            message = f"No path leads from {source!r} to {target!r}, even with everything working."
            self._findings.error(place, message, "Add the missing connection.")
        elif stranded := sorted({name for arc in arcs for name in arc} - on_a_path):
            message = f"No path from {source!r} to {target!r} passes {some_of(stranded)}."
            self._findings.warn(place, message, "Check for a missing connection.")

    def _fault_tree(
        self, files: list[str], top: str | None, mission: float, time_unit: str
    ) -> Logic | None:
        from maintopt.reading.description.structure.open_psa.fault_tree import read_fault_tree

        tree = read_fault_tree(
            self._document, files, top, self._listed, mission, time_unit, self._findings
        )
        self._require_use(tree.all_events)
        under_top = {*ids_under(tree.gates), *self._parts}
        if beside := [n for n in self._listed if n in tree.all_events and n not in under_top]:
            self._findings.warn(self._key("top"), f"The top gate never uses {some_of(beside)}.")
        assumed = self._document.is_bare_tree and not self._document.duration_overridden
        if tree.uses_mission_time and assumed:
            message = f"The tree depends on the mission's length, taken as {mission:g} h."
            self._findings.warn(Place(self._document.file), message, "Set it with --duration.")
        if tree.assumes_time_unit and days_per_unit(time_unit) != days_per_unit("h"):
            message = (
                f"The tree's rates are read as per {time_unit}; Open-PSA's are usually per hour."
            )
            self._findings.warn(self._key("fault_tree"), message, "Check them against time_unit.")
        self.tree, self.unlisted_events = tree, tree.unlisted_events
        self._index |= {e.id: n for n, e in enumerate(self.unlisted_events, len(self._index))}
        return self._gates(tree.gates)


def _reached(arcs: list[tuple[str, str]], start: str) -> set[str]:
    following: dict[str, list[str]] = {}
    for origin, end in arcs:
        following.setdefault(origin, []).append(end)
    reached, pending = {start}, [start]
    while pending:
        fresh = set(following.get(pending.pop(), ())) - reached
        reached |= fresh
        pending.extend(fresh)
    return reached
