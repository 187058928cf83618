"""XML as a plain tree that remembers where each element stood."""

import re
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.sax import parseString

from maintopt.common import size_limits
from maintopt.common.errors import Findings, Place, refusal
from maintopt.reading.files.encodings import decode

_DECLARATION = re.compile(r"^(\s*)<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w.-]+)""", re.IGNORECASE)


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)


class _TreeBuilder(ContentHandler):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.open = [Element("", {}, Place(file))]
        self._file, self._locator = file, Locator()

    def setDocumentLocator(self, locator: Locator) -> None:
        self._locator = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        attributes = {key: value.strip() for key, value in attrs.items()}
        place = Place(self._file, row=self._locator.getLineNumber())
        if len(self.open) > size_limits.NESTING_DEPTH:
            raise size_limits.too_deep(place)
        element = Element(name.rpartition(":")[2], attributes, place)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()


def parse_xml(data: bytes, file: str, findings: Findings) -> Element:
    declared = _DECLARED_ENCODING.match(data)
    text = decode(data, Place(file), findings, declared[1].decode() if declared else None)
    builder = _TreeBuilder(file)
    try:
        # The declaration goes, because it may name an encoding that the text no longer has.
        parseString(_DECLARATION.sub(r"\1", text).encode(), builder)
    except SAXParseException as error:
        message = f"This is not valid XML: {error.getMessage()}."
        place = Place(file, row=error.getLineNumber())
        raise refusal(message, "Check the tags there, or export it again.", place) from None
    except DefusedXmlException:
        message = "The file declares XML entities or an external DTD, which are not read."
        raise refusal(message, "Remove the DOCTYPE, and write values out.", Place(file)) from None
    return builder.open[0].children[0]
