"""The named things in a set of Open-PSA files, and the rules by which names find them."""

from dataclasses import dataclass

from maintopt.errors import Findings, did_you_mean
from maintopt.reading.grid import normalised
from maintopt.reading.xml_tree import Element

_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_REMEDIES = {
    "define-CCF-group": "Model the common-cause failure as a basic event that the members share."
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
        return [child for child in self.element.children if child.tag not in _REMARKS]


class Definitions:
    def __init__(self, roots: list[Element], findings: Findings) -> None:
        self.findings = findings
        self.all: list[Definition] = []
        self._by_name: dict[tuple[bool, str], Definition] = {}
        pending = [(child, "", "public") for root in roots for child in root.children][::-1]
        while pending:
            element, scope, role = pending.pop()
            role = element.attributes.get("role", role)
            if element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else f"{scope}{name_of(element)}."
                pending.extend((child, inner, role) for child in reversed(element.children))
            elif element.tag in _DEFINITIONS:
                self._define(element, scope, role)
            elif element.tag not in _REMARKS:
                self.refuse(element, _REMEDIES.get(element.tag, "Remove it, or model it as gates."))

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
        if not name:
            self.findings.error(element.place, f"This {kind} has no name.", "Give it one.")
        elif earlier := self._by_name.get((kind == "parameter", definition.id)):
            message = f"{name!r} is a duplicate of the definition in {earlier.element.place}."
            self.findings.error(element.place, message, "Remove or rename one of them.")
        else:
            self.all.append(definition)
            for alias in (definition.id, scope + name):
                self._by_name[kind == "parameter", alias] = definition


def name_of(element: Element) -> str:
    return normalised(element.attributes.get("name", ""))
