"""Reports from test stations: OpenHTF JSON, ATML and JUnit XML. Each run is one trial."""

import re
from typing import Any

from ..markup import Walker
from ..model import ReadOptions, ReadRecord
from ..problems import Findings, Unreadable, quote
from .atml import Atml
from .junit import Junit
from .openhtf import openhtf_runs
from .runs import FORMATS, Report


def read_report(file: str, text: str) -> tuple[list[ReadRecord], list[str]]:
    """One report on its own: its runs, and notices about them. What would be a question is a ReadError."""
    findings = Findings()
    runs = read_runs(file, text, ReadOptions(), findings)
    findings.raise_if_any()
    return runs, findings.notices


def read_runs(file: str, text: str, options: ReadOptions, findings: Findings) -> list[ReadRecord]:
    """The report's runs, still without a stage."""
    report = Report(file, options, findings)
    if text.lstrip().startswith("<"):
        document = _XmlReport(report)
        # Blank lines above the declaration are not XML, but editors and loggers leave them.
        document.walk([re.sub(r"^(\s*)<\?xml\s[^>]*>", r"\1", text, count=1)])
        runs = document.reader.finish()
    else:
        runs = openhtf_runs(text, report)
    if not runs:
        raise Unreadable("The report holds no test runs.")
    for run in runs:
        run.file = file
    return runs


class _XmlReport(Walker):
    """Hands the document to the reader that its root element calls for."""

    reader: Atml | Junit

    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report

    def start(self, name: str, attributes: Any) -> None:
        if not self.path:
            if name in ("testsuites", "testsuite"):
                self.reader = Junit(self, self.report)
            elif name in ("TestResults", "TestResultsCollection"):
                self.reader = Atml(self, self.report)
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
