"""Open-PSA gates and house events, as drafts."""

from maintopt.common.errors import Place
from maintopt.reading.description.structure.drafts import Draft
from maintopt.reading.description.structure.open_psa.definitions import (
    Definition,
    Definitions,
    name_of,
)
from maintopt.reading.documents.xml_tree import Element
from maintopt.scenario.logic import Operator

_REFERENCES = ("event", "gate", "basic-event", "house-event")
# Each connective's operator, and whether it is then negated.
_CONNECTIVES: dict[str, tuple[Operator, bool]] = {
    "or": ("any", False),
    "and": ("all", False),
    "atleast": ("atleast", False),
    "xor": ("odd", False),
    "not": ("any", True),
    "nor": ("any", True),
    "nand": ("all", True),
}


class Formulas:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions, self._findings = definitions, definitions.findings
        # Where each basic event is first used.
        self.events: dict[str, Place] = {}
        self.gates = {
            gate: Draft("any", gate.element.place, name=gate.id)
            for gate in definitions.all
            if gate.kind in ("gate", "house-event")
        }
        self._referenced: set[Definition] = set()
        for gate in self.gates:
            self._fill(gate)

    def tops(self) -> list[Definition]:
        return [g for g in self.gates if g.kind == "gate" and g not in self._referenced]

    def _fill(self, gate: Definition) -> None:
        # A house event with no value is false, which an empty "any" already is.
        if len(gate.body) > 1 or (gate.kind == "gate" and not gate.body):
            message = f"{gate.id!r} holds {len(gate.body)} formulas."
            self._findings.error(gate.element.place, message, "Give it one, such as <or> or <and>.")
        pending = [(element, self.gates[gate]) for element in gate.body]
        while pending:
            element, parent = pending.pop()
            if element.tag in _REFERENCES:
                parent.inputs.extend(self._referent(element, gate.scope))
            elif element.tag == "constant":
                parent.inputs.append(self._constant(element))
            elif element.tag in _CONNECTIVES:
                operator, negated = _CONNECTIVES[element.tag]
                draft = Draft(operator, element.place, [], self._minimum(element), gate.id)
                negation = Draft("not", element.place, [draft], name=gate.id)
                parent.inputs.append(negation if negated else draft)
                pending.extend((child, draft) for child in reversed(element.children))
            else:
                self._definitions.refuse(element, "Write it with and, or, atleast, not and xor.")

    def _referent(self, reference: Element, scope: str) -> list[Draft | str]:
        kind = (
            reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        )
        found = self._definitions.find(reference, scope)
        if found and kind not in ("event", found.kind):
            message = f"{found.id!r} is used as a {kind}, but defined as a {found.kind}."
            self._findings.error(reference.place, message, f"Write <{found.kind}> here.")
        if found in self.gates:
            self._referenced.add(found)
            return [self.gates[found]]
        if found or kind in ("event", "basic-event"):
            # An undefined event may yet get its model from the components table.
            name = found.id if found else name_of(reference)
            self.events.setdefault(name, reference.place)
            return [name]
        self._definitions.report_undefined(reference, kind)
        return []

    def _constant(self, element: Element) -> Draft:
        value = element.attributes.get("value", "").lower()
        if value not in ("true", "false", "1", "0"):
            self._findings.error(element.place, f"The constant is {value!r}.", "Use true or false.")
        return Draft("all" if value in ("true", "1") else "any", element.place)

    def _minimum(self, element: Element) -> int:
        """Checks a connective's count of inputs, and gives the `min` of an atleast."""
        inputs, minimum = len(element.children), element.attributes.get("min", "")
        if not inputs or (element.tag == "not" and inputs > 1):
            remedy = "Give it exactly one." if element.tag == "not" else "Give it at least one."
            self._findings.error(element.place, f"<{element.tag}> has {inputs} inputs.", remedy)
        elif element.tag == "atleast":
            if minimum.isdecimal() and len(minimum) < 10 and 1 <= int(minimum) <= inputs:
                return int(minimum)
            message = f"<atleast> has min={minimum!r}, and {inputs} inputs."
            self._findings.error(element.place, message, f"Use a min from 1 to {inputs}.")
        return 0
