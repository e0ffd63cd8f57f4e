"""What the runs of every station format share."""

import datetime
import hashlib
from contextlib import suppress

from .. import limits
from ..model import Record
from ..problems import Unreadable, printable, quote

_NO_SERIAL = {"", "none", "unknown", "unknown_dut", "n/a"}
FORMATS = "Reports can be OpenHTF JSON, ATML or JUnit XML."


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]


def short_text(value: object) -> str:
    return printable(str(value or "").strip(), limits.MAX_NAME_LENGTH)


def new_run(row: int, verdict: str, *, note: str, mode: str = "") -> Record:
    """`verdict` is "passed", "failed", or the station's word for a run that says nothing of the unit."""
    run = Record("", 1, None, int(verdict == "failed"), note=printable(note, limits.MAX_NOTE_LENGTH), row=row)
    if verdict == "failed":
        run.failure_mode = short_text(mode)
    elif verdict != "passed":
        run.excluded, run.exclusion_reason = True, f"The station reported {quote(verdict)}."
    return run


def identify(run: Record, serial: str, start: str, fallback: object) -> None:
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
