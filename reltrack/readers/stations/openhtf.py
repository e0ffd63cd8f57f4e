"""OpenHTF test records. A record is one trial, whatever its phases."""

import datetime
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from .. import limits
from ..model import Record
from ..problems import Unreadable, quote
from .runs import FORMATS, date_of, identify, new_run, short_text

_MAX_JSON_VALUES = 5_000_000
_SPACE = re.compile(r"\s*")


def openhtf_runs(text: str) -> list[Record]:
    return [_openhtf_run(record, row) for row, record in _json_records(text)]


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


def _openhtf_run(record: Any, row: int) -> Record:
    if not isinstance(record, dict) or not {"dut_id", "outcome"} <= record.keys():
        raise Unreadable(f'This JSON has no "dut_id" and "outcome". {FORMATS}', row)
    outcome = str(record["outcome"] or "").strip().upper()
    if outcome not in ("PASS", "FAIL", "ERROR", "TIMEOUT", "ABORTED"):
        raise Unreadable(f"The outcome {quote(outcome)} is not one of OpenHTF's. Did the test finish?", row)
    phases = record["phases"] if isinstance(record.get("phases"), list) else []
    failed = (p.get("name") for p in phases if isinstance(p, dict) and p.get("outcome") == "FAIL")
    test = record["metadata"].get("test_name") if isinstance(record.get("metadata"), dict) else ""
    run = new_run(
        row,
        {"PASS": "passed", "FAIL": "failed"}.get(outcome, outcome),
        note=" on ".join(filter(None, (short_text(test), short_text(record.get("station_id"))))),
        mode=short_text(next(failed, "")),
    )
    start = ""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if millis := int(record["start_time_millis"]):
            moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(milliseconds=millis)
            start = moment.isoformat(timespec="milliseconds") + "Z"
    run.date = date_of(start)
    identify(run, str(record["dut_id"] or "").strip(), start, record)
    return run
