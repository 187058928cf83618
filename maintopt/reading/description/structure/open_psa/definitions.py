"""The named things in a set of Open-PSA files, and the rules by which names find them."""

from collections.abc import Collection
from dataclasses import dataclass

from maintopt.common.errors import Findings, did_you_mean, some_of
from maintopt.reading.cell_values import normalised
from maintopt.reading.documents.xml_tree import Element

_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_COMMON_CAUSE = "define-CCF-group"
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


@dataclass(frozen=True, eq=False)
class Definition:
    # A public name stands alone; a private one has the path of its containers before it.
    id: str
    kind: str
    scope: str
    element: Element

    @property
    def body(self) -> list[Element]:
        return [child for child in self.element.children if child.tag not in _REMARKS]


class Definitions:
    def __init__(self, roots: list[Element], findings: Findings) -> None:
        self.findings = findings
        self.all: list[Definition] = []
        self._by_name: dict[tuple[bool, str], Definition] = {}
        self._others: list[Element] = []
        pending = [(child, "", "public") for root in roots for child in root.children][::-1]
        while pending:
            element, scope, role = pending.pop()
            role = element.attributes.get("role", role).lower()
            if element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else f"{scope}{name_of(element)}."
                pending.extend((child, inner, role) for child in reversed(element.children))
            elif element.tag in _DEFINITIONS:
                self._define(element, scope, role)
            elif element.tag not in _REMARKS:
                self._others.append(element)

    def report_others(self, events: Collection[str]) -> None:
        """What could change the chance of a top gate over `events` is refused, the rest noted."""
        unused, names = [], {event.rpartition(".")[2] for event in events}
        for element in self._others:
            lists = (child for child in element.children if child.tag == "members")
            members = {name_of(e).rpartition(".")[2] for listed in lists for e in listed.children}
            if element.tag in _BESIDE_THE_TREES or (members and not members & names):
                unused.append(element)
            elif element.tag == _COMMON_CAUSE:
                remedy = "Model the common-cause failure as a basic event that the members share."
                self.refuse(element, remedy)
            else:
                self.refuse(element, "Remove it, or model it as gates.")
        if unused:
            listed = some_of([f"<{element.tag}> {name_of(element)!r}" for element in unused])
            message = f"Only the fault tree is analysed, so this is not used: {listed}."
            self.findings.warn(unused[0].place, message)

    def find(self, reference: Element, scope: str) -> Definition | None:
        name, is_parameter = name_of(reference), reference.tag == "parameter"
        local = self._by_name.get((is_parameter, scope + name))
        return local or self._by_name.get((is_parameter, name))

    def report_undefined(self, reference: Element, kind: str) -> None:
        name = name_of(reference)
        alike = [definition.id for definition in self.all if kind in (definition.kind, "event")]
        remedy = did_you_mean(name, alike, "Define it, or list the file that does in fault_tree.")
        self.findings.error(reference.place, f"The {kind} {name!r} is not defined.", remedy)

    def refuse(self, element: Element, remedy: str) -> None:
        name = f" {name_of(element)!r}" if name_of(element) else ""
        message = f"The Open-PSA construct <{element.tag}>{name} is not supported."
        self.findings.error(element.place, message, remedy)

    def _define(self, element: Element, scope: str, role: str) -> None:
        name, kind = name_of(element), element.tag.removeprefix("define-")
        definition = Definition(name if role == "public" else scope + name, kind, scope, element)
        keys = [(kind == "parameter", alias) for alias in (definition.id, scope + name)]
        if not name:
            self.findings.error(element.place, f"This {kind} has no name.", "Give it one.")
        elif earlier := next(filter(None, map(self._by_name.get, keys)), None):
            message = f"{name!r} is a duplicate of the definition in {earlier.element.place}."
            self.findings.error(element.place, message, "Remove or rename one of them.")
        else:
            self.all.append(definition)
            self._by_name |= dict.fromkeys(keys, definition)


def name_of(element: Element) -> str:
    return normalised(element.attributes.get("name", ""))
