"""The rows of a failure log that are neither a failure nor the end: starts, inspections and repairs."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from .grid import Cell
from .meanings import OF_EVENTS, Meanings
from .model import ReadOptions, ReadRecord
from .numbers import parse_number
from .problems import BadCell, quote
from .remarks import split_remark
from .table import Table
from .vocabulary import cell_words
from .words import SIDE_EVENTS

_Row = tuple[ReadRecord, Cell]


def find_side_events(table: Table) -> dict[int, Cell]:
    """Row -> cell, of the rows of a log that hold such an event."""
    cells = table.cells.get("event", []) if "cumulative_time" in table.cells else []
    found = {cell for cell in set(cells) if split_remark(cell)[0] in SIDE_EVENTS}
    return {row: cell for row, cell in zip(table.rows, cells, strict=True) if cell in found} if found else {}


def without_side_events(
    records: list[ReadRecord], events: dict[int, Cell], table: Table, options: ReadOptions
) -> list[ReadRecord]:
    """The log's records, with only those of `find_side_events` that its clock needs."""
    if not events:
        return records
    kept: list[ReadRecord] = []
    side: dict[str, list[_Row]] = {"start": [], "upkeep": [], "repair": []}
    for record in records:
        if (cell := events.get(record.row)) and not record.failures:
            side[cell_words("events")[split_remark(cell)[0]]].append((record, cell))
        else:
            kept.append(record)
    named = ", ".join(
        dict.fromkeys(quote(split_remark(cell)[0]) for rows in side.values() for _, cell in rows)
    )
    if named:
        table.notice(f"these events are not failures: {named}.")
    _ask_about_lone_repairs(table, side["repair"], kept, options)
    starts = [record for record, _ in side["start"]]  # they show whether each stage restarts the clock
    _check_starts(table, starts, kept, options)
    return kept + starts + _missing_ends(kept, starts, [record for record, _ in side["upkeep"]])


def _ask_about_lone_repairs(
    table: Table, repairs: list[_Row], kept: list[ReadRecord], options: ReadOptions
) -> None:
    """Some logs write only the repair of a failure."""
    meanings = Meanings(options, table.findings, OF_EVENTS)
    spare = Counter(record.stage for record in kept if record.failures)
    for record, cell in {(record.stage, record.time): (record, cell) for record, cell in repairs}.values():
        spare[record.stage] -= 1
        if spare[record.stage] < 0 and not meanings.of(cell, table.file):
            message = f"Stage {quote(record.stage)} has more repairs than failures."
            if not meanings.ask(cell, f"{message} In {table.file}, what does {quote(cell)} mean?"):
                table.findings.problem(table.file, record.row, table.title("event"), message)


def _check_starts(
    table: Table, starts: list[ReadRecord], kept: list[ReadRecord], options: ReadOptions
) -> None:
    readings = {record.reading for record in kept} | {Decimal(0)}
    with suppress(BadCell):  # a bad option is reported with the log's gaps
        readings.add(parse_number(options.clock_start or "0", "point"))
    for start in starts:
        if start.reading in readings:
            continue
        if not options.clock_start and all(start.reading <= record.reading for record in kept + starts):
            message = f"{table.file} starts at {start.time}. Did the test begin at that reading?"
            table.findings.ask("clock_start", message, [(f"{start.time:f}", "Yes, count from there")])
        else:
            message = (
                f"The test starts at {start.time}, where nothing ended, so the time before would count. If "
                'the log begins here, give this reading as the option "clock_start".'
            )
            table.findings.problem(table.file, start.row, table.title("event"), message)


def _missing_ends(
    kept: list[ReadRecord], starts: list[ReadRecord], upkeep: list[ReadRecord]
) -> list[ReadRecord]:
    """A clock with no "end" row ran until its last row. Rows with no serial speak for their whole stage."""
    ended = {(record.stage, record.serial) for record in kept if not record.failures}
    last: dict[tuple[str, str], Decimal] = {}
    for record in (*kept, *starts, *upkeep):
        for clock in ((record.stage, record.serial), (record.stage, "")):
            last[clock] = max(record.reading, last.get(clock, Decimal(0)))
    last_failure = {
        (record.stage, record.serial): record.reading
        for record in sorted(kept, key=lambda record: record.reading)
    }
    later = [
        record for record in upkeep if record.reading > last_failure.get((record.stage, record.serial), -1)
    ]
    open_clocks = {
        (record.stage, record.serial): record
        for record in (*starts, *later)
        if ended.isdisjoint({(record.stage, record.serial), (record.stage, "")})
    }
    return [replace(record, time=last[clock], record_id="") for clock, record in open_clocks.items()]
