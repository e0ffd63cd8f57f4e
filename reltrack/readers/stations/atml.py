"""ATML test results (IEEE 1636.1), as TestStand writes them. A result set is one trial."""

import re
from dataclasses import dataclass, field
from typing import Any

from ..markup import Walker
from ..model import ReadRecord
from ..problems import Unreadable
from .runs import Report, Step, date_of, final_failure, identify, new_run

_LEVELS = {"ResultSet", "TestGroup", "Test"}


@dataclass(slots=True)
class _Element:
    """A result set, a group of tests or a test."""

    attributes: Any
    row: int = 0
    outcome: str = ""
    steps: list[Step] = field(default_factory=list)  # from the first that did not pass

    def as_step(self) -> Step:
        """A group that passed, as a loop may, answers for the steps within it."""
        name = self.attributes.get("callerName") or self.attributes.get("name", "")
        outcome = self.outcome.casefold().removeprefix("userdefined ")
        failure = final_failure(self.steps) if self.steps and outcome != "passed" else None
        return Step(name, outcome == "passed", name if failure is None and outcome == "failed" else failure)


class Atml:
    """Only the UUT's serial counts: stations have theirs too."""

    def __init__(self, walker: Walker, report: Report) -> None:
        self.walker, self.report = walker, report
        self.runs: list[ReadRecord] = []
        self._sets: list[_Element] = []
        self._open: list[_Element] = []
        self._serial = self._uuid = ""

    def start(self, name: str, attributes: Any) -> None:
        parent = self.walker.path[-1] if self.walker.path else ""
        if name == "TestResults":
            self._sets, self._serial, self._uuid = [], "", attributes.get("uuid", "")
        elif name in _LEVELS:
            self._open.append(_Element(attributes))
            if name == "ResultSet" and parent == "TestResults":
                self._open[-1].row = self.walker.line
                self._sets.append(self._open[-1])
        elif name == "Outcome" and parent in _LEVELS:
            value = attributes.get("value", "").strip()
            if value.casefold() == "userdefined":
                value = f"{value} {attributes.get('qualifier', '')}".strip()
            self._open[-1].outcome = value

    def characters(self, content: str) -> None:
        if self.walker.path[-3:] == ["TestResults", "UUT", "SerialNumber"] and len(self._serial) < 10_000:
            self._serial += content

    def end(self, name: str) -> None:
        if name in _LEVELS:
            element = self._open.pop()
            if self._open and (element.outcome != "Passed" or self._open[-1].steps):
                self._open[-1].steps.append(element.as_step())
        elif name == "TestResults":
            if not self._sets:
                raise Unreadable("These test results have no ResultSet.", self.walker.line)
            for found in self._sets:
                self.runs.append(self._run(found))
            self._sets = []

    def _run(self, found: _Element) -> ReadRecord:
        outcome, start = found.outcome, found.attributes.get("startDateTime", "").strip()
        if not outcome:
            raise Unreadable("The result set has no outcome. Did the test finish?", found.row)
        failure = final_failure(found.steps)
        verdict = self.report.verdict(re.sub("(?i)^userdefined ", "", outcome), found.row)
        sequence = re.split(r"[\\/]", found.attributes.get("name", ""))[-1]
        run = new_run(found.row, self.report.after_steps(verdict, failure), note=sequence, mode=failure or "")
        run.date = date_of(start)
        identify(
            run,
            self._serial.strip(),
            start,
            (self._uuid, found.attributes.get("ID"), len(self.runs), outcome),
        )
        return run

    def finish(self) -> list[ReadRecord]:
        return self.runs
