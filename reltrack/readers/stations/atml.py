"""ATML test results (IEEE 1636.1), as TestStand writes them. A result set is one trial."""

import re
from typing import Any

from ..markup import Walker
from ..model import Record
from ..problems import Unreadable
from .runs import date_of, identify, new_run


class Atml:
    """Only the result set's outcome and the UUT's serial count: steps and stations have theirs too."""

    def __init__(self, walker: Walker) -> None:
        self.walker = walker
        self.runs: list[Record] = []
        self._sets: list[dict[str, Any]] = []
        self._serial = self._uuid = ""
        self._steps: list[str] = []

    def start(self, name: str, attributes: Any) -> None:
        parent = self.walker.path[-1] if self.walker.path else ""
        if name == "TestResults":
            self._sets, self._serial, self._uuid = [], "", attributes.get("uuid", "")
        elif name == "ResultSet" and parent == "TestResults":
            self._sets.append({**attributes, "row": self.walker.line, "outcome": "", "mode": ""})
        elif name == "Outcome" and self._sets:
            value = attributes.get("value", "").strip()
            if parent == "ResultSet":
                is_custom = value.casefold() == "userdefined"
                self._sets[-1]["outcome"] = f"{value} {attributes.get('qualifier', '') * is_custom}".strip()
            elif parent == "Test" and value.casefold() == "failed":
                self._sets[-1]["mode"] = self._sets[-1]["mode"] or self._steps[-1]
        elif name == "Test":
            self._steps.append(attributes.get("name", ""))

    def characters(self, content: str) -> None:
        if self.walker.path[-3:] == ["TestResults", "UUT", "SerialNumber"] and len(self._serial) < 10_000:
            self._serial += content

    def end(self, name: str) -> None:
        if name == "Test":
            self._steps.pop()
        elif name == "TestResults":
            if not self._sets:
                raise Unreadable("These test results have no ResultSet.", self.walker.line)
            for found in self._sets:
                outcome, start = found["outcome"], found.get("startDateTime", "").strip()
                if not outcome:
                    raise Unreadable("The result set has no outcome. Did the test finish?", found["row"])
                verdict = outcome.casefold() if outcome.casefold() in ("passed", "failed") else outcome
                sequence = re.split(r"[\\/]", found.get("name", ""))[-1]
                run = new_run(found["row"], verdict, note=sequence, mode=found["mode"])
                run.date = date_of(start)
                identify(
                    run, self._serial.strip(), start, (self._uuid, found.get("ID"), len(self.runs), outcome)
                )
                self.runs.append(run)
            self._sets = []

    def finish(self) -> tuple[list[Record], list[str]]:
        return self.runs, []
