"""OpenHTF test records. A record is one trial, whatever its phases."""

import datetime
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import dropwhile
from typing import Any

from .. import limits
from ..model import ReadOptions, ReadRecord
from ..problems import Findings, Unreadable, quote
from .runs import FORMATS, Report, Step, date_of, final_failure, identify, new_run, short_text

_MAX_JSON_VALUES = 5_000_000
_SPACE = re.compile(r"\s*")


def openhtf_runs(text: str, report: Report | None = None) -> list[ReadRecord]:
    report = report or Report("The report", ReadOptions(), Findings())
    return [_openhtf_run(record, row, report) for row, record in _json_records(text)]


def _json_records(text: str) -> Iterator[tuple[int, Any]]:
    """One record, a list of them, or one after another; each with the line on which its value starts."""
    if sum(map(text.count, ",[{")) > _MAX_JSON_VALUES:
        raise Unreadable(f"The JSON holds more than {_MAX_JSON_VALUES:,} values.")
    too_deep = Unreadable(f"The JSON is nested more than {limits.MAX_NESTING} deep.")
    decoder, position, counted, line = json.JSONDecoder(), 0, 0, 1
    while (space := _SPACE.match(text, position)) and (start := space.end()) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            value, position = decoder.raw_decode(text, start)
        except RecursionError:
            raise too_deep from None
        except ValueError as error:
            message = f"The JSON is damaged or cut off: {getattr(error, 'msg', 'a number is too long')}."
            raise Unreadable(message, getattr(error, "lineno", None)) from None
        if _is_too_deep(value):
            raise too_deep
        for record in value if isinstance(value, list) else [value]:
            yield line, record


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(limits.MAX_NESTING + 1):
        level = [item for item in level if isinstance(item, list | dict)]
        if not level:
            return False
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
    return True


def _items(record: dict[str, Any], key: str) -> list[dict[str, Any]]:
    found = record.get(key)
    items = found.values() if isinstance(found, dict) else found if isinstance(found, list) else ()
    return [item for item in items if isinstance(item, dict)]


def _steps(phases: list[dict[str, Any]]) -> list[Step]:
    """A phase that raises is an ERROR, and one that is repeated a SKIP, even if a measurement has failed."""
    phases = list(dropwhile(lambda phase: phase.get("outcome") == "PASS", phases))
    last_outcome = {short_text(phase.get("name")): phase.get("outcome") for phase in phases}
    steps = []
    for phase in phases:
        name, outcome = short_text(phase.get("name")), phase.get("outcome")
        was_cut_short = outcome == "ERROR" or (outcome == "SKIP" and last_outcome[name] == "ERROR")
        failed = outcome == "FAIL" or (
            was_cut_short and any(item.get("outcome") == "FAIL" for item in _items(phase, "measurements"))
        )
        steps.append(Step(name, outcome == "PASS", name if failed else None))
    return steps


def _failure(record: dict[str, Any]) -> str | None:
    """The name of the phase, subtest or diagnosis that would have failed the run, had it ended normally."""
    if (phase := final_failure(_steps(_items(record, "phases")))) is not None:
        return phase
    names = [item.get("name") for item in _items(record, "subtests") if item.get("outcome") == "FAIL"]
    names += [item.get("result") for item in _items(record, "diagnoses") if item.get("is_failure") is True]
    return short_text(names[0]) if names else None


def _cause_of_fail(phases: list[dict[str, Any]]) -> str:
    """A phase that fails the run by STOP or by a failure exception is itself recorded as an ERROR."""
    last = {short_text(phase.get("name")): phase.get("outcome") for phase in phases}
    stopped = [name for name, outcome in last.items() if outcome == "ERROR"]
    return stopped[0] if stopped else ""


def _openhtf_run(record: Any, row: int, report: Report) -> ReadRecord:
    if not isinstance(record, dict) or not {"dut_id", "outcome"} <= record.keys():
        raise Unreadable(f'This JSON has no "dut_id" and "outcome". {FORMATS}', row)
    outcome = str(record["outcome"] or "").strip().upper()
    if outcome not in ("PASS", "FAIL", "ERROR", "TIMEOUT", "ABORTED"):
        raise Unreadable(f"The outcome {quote(outcome)} is not one of OpenHTF's. Did the test finish?", row)
    verdict, failure = {"PASS": "passed", "FAIL": "failed"}.get(outcome, outcome), _failure(record)
    test = record["metadata"].get("test_name") if isinstance(record.get("metadata"), dict) else ""
    run = new_run(
        row,
        report.after_steps(verdict, failure),
        note=" on ".join(filter(None, (short_text(test), short_text(record.get("station_id"))))),
        mode=failure or (_cause_of_fail(_items(record, "phases")) if outcome == "FAIL" else ""),
    )
    start = ""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if millis := int(record["start_time_millis"]):
            moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(milliseconds=millis)
            start = moment.isoformat(timespec="milliseconds") + "Z"
    run.date = date_of(start)
    identify(run, str(record["dut_id"] or "").strip(), start, record)
    return run
