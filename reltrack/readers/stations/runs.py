"""What the runs of every station format share."""

import datetime
import hashlib
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from .. import limits
from ..meanings import OF_RESULTS, Meanings
from ..model import ReadOptions, ReadRecord
from ..problems import Findings, Unreadable, printable, quote
from ..vocabulary import words_for
from ..words import FAIL, NO_VERDICT, PASS, UNFINISHED, word_of

_NO_SERIAL = {"", "none", "unknown", "unknown_dut", "n/a"}
FORMATS = "Reports can be OpenHTF JSON, ATML or JUnit XML."
_STATUSES = (
    dict.fromkeys(NO_VERDICT | UNFINISHED | words_for("statuses", "no_verdict"), "exclude")
    | dict.fromkeys(PASS | words_for("statuses", "pass"), "pass")
    | dict.fromkeys(FAIL, "fail")
)


class Report:
    """What the reader of one file needs in order to speak to the user."""

    def __init__(self, file: str, options: ReadOptions, findings: Findings) -> None:
        self.file, self.options, self.findings = file, options, findings
        self._meanings = Meanings(options, findings, OF_RESULTS)
        self._verdicts: dict[str, str] = {}

    def notice(self, message: str) -> None:
        self.findings.notice(f"{self.file}: {message}")

    def verdict(self, status: str, row: int) -> str:
        """The status as `new_run` takes it. An unknown one is asked."""
        if status not in self._verdicts:
            meaning = self._meanings.of(status, self.file) or _STATUSES.get(word_of(status))
            if not meaning:
                self._meanings.ask(status, f"In {self.file}, what does the status {quote(status)} mean?")
                raise Unreadable(f"The status {quote(status)} is not understood.", row)
            self._verdicts[status] = {"pass": "passed", "fail": "failed"}.get(meaning, status)
        return self._verdicts[status]

    def after_steps(self, verdict: str, failure: str | None) -> str:
        """The verdict on a run, given the step that failed in it, if any."""
        if failure is None or verdict == "failed":
            return verdict
        if verdict == "passed":
            self.notice("the station passed a run in which a step failed. It counts as a pass.")
            return verdict
        self.notice(
            f"a run that ended as {quote(verdict)} had already failed a step, and counts as a failure."
        )
        return "failed"


class Step(NamedTuple):
    """One attempt at a step. `failure` names what failed in it: itself, or a step within it."""

    name: str
    passed: bool
    failure: str | None


def final_failure(steps: Sequence[Step]) -> str | None:
    """What failed and did not pass when tried again at once. A step that never passed later is named first."""
    if not steps:
        return None
    standing = []
    for _, group in groupby(steps, key=lambda step: step.name):
        attempts = list(group)
        failures = [step for step in attempts if step.failure is not None]
        if failures and not (attempts[-1].passed and attempts[-1].name):
            standing.append(failures[-1])
    passed_at_last = {step.name: step.passed for step in steps}
    return min(standing, key=lambda step: passed_at_last[step.name]).failure if standing else None


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]


def short_text(value: object) -> str:
    return printable(str(value or "").strip(), limits.MAX_NAME_LENGTH)


def new_run(row: int, verdict: str, *, note: str, mode: str = "") -> ReadRecord:
    """`verdict` is "passed", "failed", or the station's word for a run that says nothing of the unit."""
    run = ReadRecord(
        "", 1, None, int(verdict == "failed"), note=printable(note, limits.MAX_NOTE_LENGTH), row=row
    )
    if verdict == "failed":
        run.failure_mode = short_text(mode)
    elif verdict != "passed":
        run.excluded, run.exclusion_reason = True, f"The station reported {quote(verdict)}."
    return run


def identify(run: ReadRecord, serial: str, start: str, fallback: object) -> None:
    """A unit starts only one run at a time. Without both, the report's own content stands in."""
    if serial != short_text(serial):
        raise Unreadable(f"The serial {quote(serial)} is too long, or is not plain text.", run.row)
    run.serial = "" if serial.casefold() in _NO_SERIAL else serial
    run.record_id = f"{run.serial}@{start}"
    if not run.serial or not start or run.record_id != short_text(run.record_id):
        run.record_id = f"run-{digest((serial, start, fallback))}"


def date_of(timestamp: str) -> datetime.date | None:
    with suppress(ValueError):
        date = datetime.date.fromisoformat(timestamp[:10])
        return date if 1970 < date.year < 2200 else None  # 1970 is a clock never set
    return None
