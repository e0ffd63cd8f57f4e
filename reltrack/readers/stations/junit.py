"""JUnit XML."""

import datetime
import hashlib
import re
from typing import Any

from .. import limits
from ..markup import Walker
from ..model import Record
from ..problems import Unreadable
from .runs import date_of, new_run


class Junit:
    """Each test case is a trial, and so is each earlier attempt at it."""

    def __init__(self, walker: Walker) -> None:
        self.walker = walker
        self.runs: list[Record] = []
        self._content = hashlib.sha256()
        self._dates: list[datetime.date | None] = [None]
        self._case: tuple[int, Any] | None = None
        self._marks: set[str] = set()
        self._attempts: list[str] = []
        self._stated = self._cases = self._retries = self._suite_errors = 0

    def start(self, name: str, attributes: Any) -> None:
        self._content.update(ascii((name, sorted(attributes.items()))).encode())
        path = self.walker.path
        if name in ("testsuite", "testsuites"):
            self._dates.append(date_of(attributes.get("timestamp", "")) or self._dates[-1])
            if (
                name == "testsuite"
                and "testsuite" not in path
                and re.fullmatch("[0-9]{1,9}", attributes.get("tests", ""))
            ):
                self._stated += int(attributes["tests"])
        elif name == "testcase":
            if self._case:
                raise Unreadable("A test case stands inside another.", self.walker.line)
            self._case, self._marks, self._attempts = (self.walker.line, attributes), set(), []
        elif self._case and path[-1] == "testcase":
            if name in ("flakyFailure", "rerunFailure", "flakyError", "rerunError"):
                self._attempts.append("failed" if name.endswith("Failure") else "error")
            else:
                self._marks.add(name)
        elif name in ("error", "failure") and path[-1] in ("testsuite", "testsuites"):
            self._suite_errors += 1

    def characters(self, content: str) -> None:
        pass

    def end(self, name: str) -> None:
        if name in ("testsuite", "testsuites"):
            self._dates.pop()
        elif name == "testcase" and self._case:
            (row, case), self._case = self._case, None
            title = ".".join(filter(None, (case.get("classname"), case.get("name"))))
            for verdict in [*self._attempts, self._verdict(case)]:
                self.runs.append(new_run(row, verdict, note=title, mode=case.get("name", "")))
                self.runs[-1].date = date_of(case.get("timestamp", "")) or self._dates[-1]
            self._cases += 1
            self._retries += len(self._attempts)
            if len(self.runs) > limits.MAX_ROWS:
                raise Unreadable(f"The report has more than {limits.MAX_ROWS:,} test cases.")

    def _verdict(self, case: Any) -> str:
        stated = [case.get(name, "").casefold() for name in ("status", "result")]
        if "failure" in self._marks or any(word in ("fail", "failed", "failure") for word in stated):
            return "failed"
        no_verdict = ("error", "skipped", "notrun", "disabled", "suppressed", "aborted", "untested")
        return next((word for word in no_verdict if word in self._marks or word in stated), "passed")

    def finish(self) -> tuple[list[Record], list[str]]:
        # JUnit names no unit, so a run is known by the report that holds it.
        report = self._content.hexdigest()[:20]
        for number, run in enumerate(self.runs, 1):
            run.record_id = f"junit-{report}-{number}"
        notices = []
        if self._stated > len(self.runs):
            notices.append(
                f"the report states {self._stated} tests but lists {self._cases}, which were read."
            )
        if self._retries:
            notices.append(
                f"{self._retries} repeated attempt(s) at a test case count as trials of their own."
            )
        if self._suite_errors:
            notices.append(f"{self._suite_errors} error(s) outside any test case are not counted.")
        return self.runs, notices
