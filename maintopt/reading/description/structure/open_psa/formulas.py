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
_COMPOUND = ("iff", "imply", "cardinality")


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
            elif element.tag not in (*_CONNECTIVES, *_COMPOUND):
                self._definitions.refuse(element, "Write it with and, or, atleast, not and xor.")
            elif self._has_its_inputs(element):
                draft, takers = self._connective(element, gate.id)
                parent.inputs.append(draft)
                pending.extend(reversed(list(zip(element.children, takers, strict=True))))

    def _connective(self, element: Element, name: str) -> tuple[Draft, list[Draft]]:
        """Its gate, and for each of its inputs the gate that takes it."""
        count = len(element.children)

        def gate(operator: Operator, *inputs: Draft, minimum: int = 0) -> Draft:
            return Draft(operator, element.place, [*inputs], minimum, name)

        if element.tag == "imply":
            premise = gate("any")
            either = gate("any", gate("not", premise))
            return either, [premise, either]
        if element.tag == "cardinality":
            least, most = self._bounds(element)
            each = [gate("any") for _ in range(count)]
            enough = [gate("atleast", *each, minimum=least)] * (least > 0)
            not_more = [gate("not", gate("atleast", *each, minimum=most + 1))] * (most < count)
            # With neither bound it is always true, but its events are still under it.
            always = gate("any", gate("all"), *each)
            return gate("all", *(enough + not_more or [always])), each
        # A chain of iffs is true when an even number of its inputs are false.
        operator, negated = _CONNECTIVES.get(element.tag, ("odd", count % 2 == 0))
        draft = gate(operator, minimum=self._minimum(element) if operator == "atleast" else 0)
        return gate("not", draft) if negated else draft, [draft] * count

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

    def _has_its_inputs(self, element: Element) -> bool:
        inputs, exact = len(element.children), {"not": 1, "imply": 2}.get(element.tag)
        if inputs and exact in (None, inputs):
            return True
        remedy = f"Give it exactly {exact}." if exact else "Give it at least one."
        self._findings.error(element.place, f"<{element.tag}> has {inputs} inputs.", remedy)
        return False

    def _minimum(self, element: Element) -> int:
        inputs, minimum = len(element.children), _count(element, "min")
        if not 1 <= minimum <= inputs:
            message = (
                f"<atleast> has min={element.attributes.get('min', '')!r}, and {inputs} inputs."
            )
            self._findings.error(element.place, message, f"Use a min from 1 to {inputs}.")
        return minimum

    def _bounds(self, element: Element) -> tuple[int, int]:
        inputs, least, most = len(element.children), _count(element, "min"), _count(element, "max")
        if not 0 <= least <= min(most, inputs):
            given = " and ".join(f"{k}={element.attributes.get(k, '')!r}" for k in ("min", "max"))
            remedy = f"Use a min from 0 to {inputs}, and a max that is no less."
            self._findings.error(element.place, f"<cardinality> has {given}.", remedy)
        return least, most


def _count(element: Element, attribute: str) -> int:
    """Negative if it is no count."""
    text = element.attributes.get(attribute, "")
    return int(text) if text.isdecimal() and len(text) < 10 else -1
