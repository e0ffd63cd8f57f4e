"""Reports from test stations: OpenHTF JSON, ATML and JUnit XML. Each run is one trial."""

import re
from typing import Any

from ..markup import Walker
from ..model import Record
from ..problems import Unreadable, quote
from .atml import Atml
from .junit import Junit
from .openhtf import openhtf_runs
from .runs import FORMATS


def read_report(file: str, text: str) -> tuple[list[Record], list[str]]:
    """The report's runs, still without a stage, and notices about them."""
    notices: list[str] = []
    if text.lstrip().startswith("<"):
        report = _XmlReport()
        # Blank lines above the declaration are not XML, but editors and loggers leave them.
        report.walk([re.sub(r"^(\s*)<\?xml\s[^>]*>", r"\1", text, count=1)])
        runs, notices = report.finish()
    else:
        runs = openhtf_runs(text)
    if not runs:
        raise Unreadable("The report holds no test runs.")
    for run in runs:
        run.file = file
    return runs, notices


class _XmlReport(Walker):
    """Hands the document to the reader that its root element calls for."""

    reader: Atml | Junit

    def start(self, name: str, attributes: Any) -> None:
        if not self.path:
            if name in ("testsuites", "testsuite"):
                self.reader = Junit(self)
            elif name in ("TestResults", "TestResultsCollection"):
                self.reader = Atml(self)
            elif name.casefold() in ("html", "table", "workbook"):
                raise Unreadable(
                    "This is a web page or an XML spreadsheet. Open it, and save it as XLSX or CSV."
                )
            else:
                raise Unreadable(f"This XML starts with {quote(name)}. {FORMATS}")
        self.reader.start(name, attributes)

    def characters(self, content: str) -> None:
        self.reader.characters(content)

    def end(self, name: str) -> None:
        self.reader.end(name)

    def finish(self) -> tuple[list[Record], list[str]]:
        return self.reader.finish()
