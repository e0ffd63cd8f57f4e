"""JUnit XML."""

import datetime
import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..markup import Walker
from ..model import ReadRecord
from ..problems import Unreadable, quote
from ..words import FAIL, NO_VERDICT
from .runs import Report, date_of, new_run, short_text

# Surefire writes the other attempts at a test within its one test case.
_ATTEMPTS = {"flakyFailure": "failed", "rerunFailure": "failed", "flakyError": "error", "rerunError": "error"}


def _number(attributes: Any, name: str) -> int | None:
    text = attributes.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


@dataclass
class _Suite:
    attributes: Any
    date: datetime.date | None
    cases: int = 0
    last: dict[str, ReadRecord] = field(default_factory=dict)  # of each title
    # Of each title that recurs: its earlier cases, each with its name.
    earlier: dict[str, list[tuple[ReadRecord, str]]] = field(default_factory=lambda: defaultdict(list))


class Junit:
    """Each test case is a trial, and so is each earlier attempt at it."""

    def __init__(self, walker: Walker, report: Report) -> None:
        self.walker, self.report = walker, report
        self.runs: list[ReadRecord] = []
        self._content = hashlib.sha256()
        self._suites: list[_Suite] = []
        self._case: tuple[int, Any] | None = None
        self._marks: list[str] = []
        self._stated = self._stated_failures = self._cases = self._retries = self._suite_errors = 0

    def start(self, name: str, attributes: Any) -> None:
        self._content.update(ascii((name, sorted(attributes.items()))).encode())
        path = self.walker.path
        if name in ("testsuite", "testsuites"):
            date = date_of(attributes.get("timestamp", "")) or (self._suites[-1].date if path else None)
            self._suites.append(_Suite(attributes, date))
            if name == "testsuite" and "testsuite" not in path:
                self._stated += _number(attributes, "tests") or 0
                self._stated_failures += _number(attributes, "failures") or 0
        elif name == "testcase":
            if self._case:
                raise Unreadable("A test case stands inside another.", self.walker.line)
            self._case, self._marks = (self.walker.line, attributes), []
        elif self._case and path[-1] == "testcase":
            self._marks.append(name)
        elif name in ("error", "failure") and path[-1] in ("testsuite", "testsuites"):
            self._suite_errors += 1

    def characters(self, content: str) -> None:
        pass

    def end(self, name: str) -> None:
        if name in ("testsuite", "testsuites"):
            self._settle_reruns(self._suites.pop())
        elif name == "testcase" and self._case:
            (row, case), self._case = self._case, None
            self._add_case(row, case, self._suites[-1])

    def _add_case(self, row: int, case: Any, suite: _Suite) -> None:
        name = case.get("name", "")
        title = ".".join(filter(None, (case.get("classname"), name)))
        attempts = [_ATTEMPTS[mark] for mark in self._marks if mark in _ATTEMPTS]
        statuses = [status for key in ("status", "result") if (status := case.get(key, "").strip())]
        date = date_of(case["timestamp"]) if "timestamp" in case else None
        for verdict in [*attempts, self._verdict(statuses, row)]:
            run = new_run(row, verdict, note=title, mode=name)
            run.date = date or suite.date
            self.runs.append(run)
        if name and not statuses and not attempts:
            if title in suite.last:
                suite.earlier[title].append((suite.last[title], name))
            suite.last[title] = run
        suite.cases += 1
        self._cases += 1
        self._retries += len(attempts)
        if len(self.runs) > limits.MAX_ROWS:
            raise Unreadable(f"The report has more than {limits.MAX_ROWS:,} test cases.")

    def _verdict(self, statuses: list[str], row: int) -> str:
        if not FAIL.isdisjoint(self._marks):
            return "failed"
        verdicts = [self.report.verdict(status, row) for status in statuses]
        if "failed" in verdicts:
            return "failed"
        marks = [mark for mark in self._marks if mark in NO_VERDICT]
        return next((verdict for verdict in (*marks, *verdicts) if verdict != "passed"), "passed")

    def _settle_reruns(self, suite: _Suite) -> None:
        """pytest-rerunfailures writes each attempt before the last as an empty test case, like a pass."""
        empty = {
            title: found
            for title, cases in suite.earlier.items()
            if (found := [(run, name) for run, name in cases if not run.failures and not run.excluded])
        }
        if not empty or not self._are_reruns(suite, empty):
            return
        for title, cases in empty.items():
            # Before a last attempt that only raised an error, the earlier ones may have done no more.
            only_raised = suite.last[title].excluded and not any(
                run.failures for run, _ in suite.earlier[title]
            )
            for run, name in cases:
                if only_raised:
                    run.excluded, run.exclusion_reason = True, "It was run again, and reached no verdict."
                else:
                    run.failures, run.failure_mode = 1, short_text(name)
            self._retries += len(cases)

    def _are_reruns(self, suite: _Suite, empty: dict[str, list[tuple[ReadRecord, str]]]) -> bool:
        """pytest leaves reruns out of the number of tests that it states."""
        if self.report.options.same_name:
            return self.report.options.same_name == "reruns"
        stated, repeats = _number(suite.attributes, "tests"), sum(map(len, empty.values()))
        is_pytest = suite.attributes.get("name") == "pytest"
        if is_pytest and stated is not None and stated < suite.cases:
            return True
        example = quote(next(iter(empty)))
        ends_well = not any(suite.last[title].failures or suite.last[title].excluded for title in empty)
        if stated is not None and stated >= suite.cases and ends_well:
            self.report.notice(
                f"{repeats} test case(s) repeat a name, such as {example}, and count as passes."
            )
        else:
            message = f"In {self.report.file}, several test cases are named {example}. Are they reruns?"
            self.report.findings.ask("same_name", message)
        return False

    def finish(self) -> list[ReadRecord]:
        # JUnit names no unit, so a run is known by the report that holds it.
        digest = self._content.hexdigest()[:20]
        for number, run in enumerate(self.runs, 1):
            run.record_id = f"junit-{digest}-{number}"
        notice, failures = self.report.notice, sum(run.failures for run in self.runs)
        if self._stated > len(self.runs):
            notice(f"the report states {self._stated} tests but lists {self._cases}, which were read.")
        if self._stated_failures > failures:
            notice(f"the report states {self._stated_failures} failures, but its test cases show {failures}.")
        if self._retries:
            notice(
                f"{self._retries} repeated attempt(s) at a test case count as trials of their own, and not as passes."
            )
        if self._suite_errors:
            notice(f"{self._suite_errors} error(s) outside any test case are not counted.")
        return self.runs
