"""Rows that two files of one upload share, as when a folder holds two versions of a sheet."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from .model import Record
from .row_order import FEWEST_BARE_ROWS, is_version_of

_MOST_FILES_COMPARED = 50  # By the order of their rows, with each shorter file.
_trial = attrgetter("stage", "failures")
_key = attrgetter("stage", "date", "serial", "lab", "trials", "time", "failures", "ended_in_failure")


def shared_rows(records: list[Record], layout: str) -> list[Record]:
    """The records without an id that seem to repeat those of another file."""
    if len({record.file for record in records}) < 2:
        return []
    find = _shared_failures if layout == "failure_log" else _shared_rows
    return list(find([record for record in records if not record.record_id]))


def describe(shared: list[Record]) -> str:
    return f"The files have rows in common: {len(shared):,}, such as row {shared[0].row} of {shared[0].file}."


def without(records: list[Record], shared: list[Record]) -> list[Record]:
    left_out = set(map(id, shared))  # Equal records may be separate trials.
    return [record for record in records if id(record) not in left_out]


def _shared_rows(records: list[Record]) -> Iterator[Record]:
    by_file = defaultdict(list)
    for record in records:
        by_file[record.file].append(record)
    seen: Counter[Any] = Counter()
    files = sorted(by_file.values(), key=len, reverse=True)
    for place, rows in enumerate(files):
        shared: list[Record] = []
        own: list[Record] = []
        used: Counter[Any] = Counter()
        for row in rows:
            used[key := _key(row)] += 1
            (shared if used[key] <= seen[key] else own).append(row)
        whole_days = {(row.stage, row.date) for row in shared if row.date} - {(r.stage, r.date) for r in own}
        telling = len(shared) >= FEWEST_BARE_ROWS or (len(shared) > 1 and shared[0].trials != 1)
        if telling and not own and all(row.trials == 1 and not row.date for row in rows):
            longer = files[: min(place, _MOST_FILES_COMPARED)]
            telling = any(is_version_of(map(_trial, other), map(_trial, rows)) for other in longer)
        if any(row.serial for row in shared) or (whole_days and len(shared) > 1) or (telling and not own):
            yield from shared
            seen.update(map(_key, own))
        else:
            seen.update(used)


def _shared_failures(records: list[Record]) -> Iterator[Record]:
    """The logs were merged onto one clock, where a repeated failure follows its twin after no time."""
    first = None
    for record in records:
        if record.time or first is None or first.stage != record.stage:
            first = record
        elif record.failures and first.failures and record.file != first.file:
            yield record
