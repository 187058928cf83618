"""The stocks of spares, under the names that the components give their types."""

from maintopt.common.errors import Findings, Place
from maintopt.common.names import without_spacing
from maintopt.reading.description.components.register import report_idle_type
from maintopt.reading.documents.document import Document
from maintopt.scenario.components import Component
from maintopt.scenario.settings import Limits


class Stocks:
    def __init__(self, components: list[Component], findings: Findings) -> None:
        self._has_components, self._findings = bool(components), findings
        self._in_use = {c.type for c in components if isinstance(c.type, str)}
        self._spelled = {without_spacing(name): name for name in sorted(self._in_use)}

    def named(self, name: str, place: Place) -> str:
        known = name if name in self._in_use else self._spelled.get(without_spacing(name), name)
        if self._has_components and known not in self._in_use:
            report_idle_type(name, self._in_use, place, self._findings)
        return known

    def named_in(self, limits: Limits, document: Document) -> Limits:
        spares = {}
        for name, held in limits.spares.items():
            place = document.key(f"limits.spares.{name}")
            if (known := self.named(name, place)) in spares:
                self._findings.error(place, f"The spares of {known!r} are set twice.", "Keep one.")
            spares[known] = held
        return limits.model_copy(update={"spares": spares})
