"""The named things in a set of Open-PSA files, and the rules by which names find them."""

from collections.abc import Set
from dataclasses import dataclass

from maintopt.common.errors import Findings, did_you_mean, some_of
from maintopt.reading.cell_values import normalised
from maintopt.reading.documents.xml_tree import Element

_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_COMMON_CAUSE = "define-CCF-group"
_COHERENT = ("hypothesis", "and", "or", "atleast")
# These build on fault trees, or are only called from expressions, and so change no gate.
_BESIDE_THE_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
    "define-extern-library",
    "define-extern-function",
)
_BY_PHASE = "Remove it, and assess each phase with its own house events and duration."
_REMEDIES = {
    "define-alignment": _BY_PHASE,
    "define-mission": _BY_PHASE,
    "define-substitution": "It edits cut sets under the top gate. Remove it, or model it as gates.",
}


@dataclass(frozen=True, eq=False)
class Definition:
    # A public name stands alone; a private one has the path of its containers before it.
    id: str
    kind: str
    scope: str
    element: Element

    @property
    def body(self) -> list[Element]:
        return body_of(self.element)


class Definitions:
    def __init__(self, roots: list[Element], findings: Findings) -> None:
        self.findings = findings
        self.all: list[Definition] = []
        self._by_name: dict[tuple[str, str], Definition] = {}
        # Each common-cause group, with the ids of its members.
        self.groups: dict[Definition, list[str]] = {}
        self._others: list[tuple[Element, str]] = []
        groups = []
        pending = [(child, "", "public") for root in roots for child in root.children][::-1]
        while pending:
            element, scope, role = pending.pop()
            role = element.attributes.get("role", role).lower()
            if element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else f"{scope}{name_of(element)}."
                pending.extend((child, inner, role) for child in reversed(element.children))
            elif element.tag in _DEFINITIONS:
                self._define(element, scope, role)
            elif element.tag == _COMMON_CAUSE:
                groups.append((element, scope, role))
            elif element.tag not in _REMARKS:
                self._others.append((element, scope))
        for group in groups:
            self._define_group(*group)

    def report_others(self, events: Set[str]) -> None:
        """What could change the chance of a top gate over `events` is refused, the rest noted."""
        unused = [g.element for g, members in self.groups.items() if events.isdisjoint(members)]
        for element, scope in self._others:
            if element.tag in _BESIDE_THE_TREES or self._never_applies(element, scope, events):
                unused.append(element)
            else:
                self.refuse(element, _REMEDIES.get(element.tag, "Remove it, or model it as gates."))
        if unused:
            listed = some_of([f"<{element.tag}> {name_of(element)!r}" for element in unused])
            message = f"Only the fault tree is analysed, so this is not used: {listed}."
            self.findings.warn(unused[0].place, message)

    def find(self, reference: Element, scope: str) -> Definition | None:
        """In its own container, or else public, or else in a container around its own."""
        name, space = name_of(reference), _space_of(reference.tag)
        found = self._by_name.get((space, scope + name)) or self._by_name.get((space, name))
        while scope and not found:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            found = self._by_name.get((space, scope + name))
        return found

    def report_undefined(self, reference: Element, kind: str) -> None:
        name = name_of(reference)
        alike = [definition.id for definition in self.all if kind in (definition.kind, "event")]
        remedy = did_you_mean(name, alike, "Define it, or list the file that does in fault_tree.")
        self.findings.error(reference.place, f"The {kind} {name!r} is not defined.", remedy)

    def refuse(self, element: Element, remedy: str) -> None:
        name = f" {name_of(element)!r}" if name_of(element) else ""
        message = f"The Open-PSA construct <{element.tag}>{name} is not supported."
        self.findings.error(element.place, message, remedy)

    def _define(self, element: Element, scope: str, role: str) -> Definition | None:
        name, kind = name_of(element), element.tag.removeprefix("define-")
        definition = Definition(name if role == "public" else scope + name, kind, scope, element)
        keys = [(_space_of(kind), alias) for alias in (definition.id, scope + name)]
        if not name:
            self.findings.error(element.place, f"This {kind} has no name.", "Give it one.")
        elif earlier := next(filter(None, map(self._by_name.get, keys)), None):
            message = f"{name!r} is a duplicate of the definition in {earlier.element.place}."
            self.findings.error(element.place, message, "Remove or rename one of them.")
        else:
            self.all.append(definition)
            self._by_name |= dict.fromkeys(keys, definition)
            return definition
        return None

    def _define_group(self, element: Element, scope: str, role: str) -> None:
        """A group defines those of its members that nothing else does."""
        members = []
        for member in children_of(element, "members"):
            name, found = name_of(member), self.find(member, scope)
            if found and role != "public" and "." not in name and found.scope != scope:
                found = None
            if member.tag not in ("basic-event", "event") or (
                found and found.kind != "basic-event"
            ):
                message = f"The member {name!r} is not a basic event."
                self.findings.error(member.place, message, "List only basic events in a group.")
                continue
            implied = Element("define-basic-event", {"name": name}, member.place)
            if found := found or self._define(implied, scope, role):
                members.append(found.id)
        if group := self._define(element, scope, role):
            self.groups[group] = members

    def _never_applies(self, element: Element, scope: str, events: Set[str]) -> bool:
        """Whether it is a substitution whose hypothesis no cut set over `events` can meet."""
        pending = [child for child in element.children if child.tag == "hypothesis"]
        if element.tag != "define-substitution" or not pending:
            return False
        while pending:
            part = pending.pop()
            if part.tag in ("basic-event", "event"):
                found = self.find(part, scope)
                if (found and found.kind != "basic-event") or (
                    found.id if found else name_of(part)
                ) in events:
                    return False
            elif part.tag not in _COHERENT or not part.children:
                return False
            pending.extend(part.children)
        return True


def name_of(element: Element) -> str:
    return normalised(element.attributes.get("name", ""))


def body_of(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _REMARKS]


def children_of(element: Element, tag: str) -> list[Element]:
    """What its children with this tag hold."""
    return [inner for child in element.children if child.tag == tag for inner in body_of(child)]


def _space_of(kind: str) -> str:
    """Names clash only within one space."""
    return kind if kind in ("parameter", "CCF-group") else "event"
