"""Stream XML without expanding entities."""

from collections.abc import Iterable
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from . import limits
from .problems import Unreadable


class Walker(ContentHandler):
    """Subclasses see each element by its name without prefix; `path` holds those that enclose it."""

    def __init__(self) -> None:
        super().__init__()
        self.path: list[str] = []
        self._parser = create_parser(forbid_entities=True, forbid_external=True)

    def start(self, name: str, attributes: Any) -> None:
        pass

    def end(self, name: str) -> None:
        pass

    @property
    def line(self) -> int:
        return self._parser.getLineNumber()

    def startElement(self, name: str, attrs: Any) -> None:
        if len(self.path) >= limits.MAX_NESTING:
            raise Unreadable(f"The XML is nested more than {limits.MAX_NESTING} deep.")
        name = name.rpartition(":")[2]
        self.start(name, attrs)
        self.path.append(name)

    def endElement(self, name: str) -> None:
        self.end(self.path.pop())

    def walk(self, chunks: Iterable[bytes | str]) -> None:
        self._parser.setContentHandler(self)
        try:
            for chunk in chunks:
                self._parser.feed(chunk)
            self._parser.close()
        except DefusedXmlException:
            raise Unreadable("The XML declares entities or refers to other files. Neither is read.") from None
        except SAXParseException as error:
            message = f"The XML is damaged or cut off: {error.getMessage()}."
            raise Unreadable(message, error.getLineNumber()) from None
        except (LookupError, ValueError) as error:
            raise Unreadable("The XML has an unknown encoding, or a value that is not valid.") from error
