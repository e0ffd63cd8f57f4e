"""A table of read points: the units found failed at each, with the number on test or the survivors."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from . import limits
from .columns import decimal_mark
from .extra_rows import drop_footnotes, drop_totals, is_totals_label
from .grid import Cell, Grid, Row, is_blank
from .header_row import Schema, filled_rows, header_texts
from .headers import Header, Meaning, parse_header
from .inspections import at_read_points, is_found_at, kinds_in
from .model import ReadOptions
from .numbers import parse_count, split_unit
from .point import Point
from .problems import Findings, Unreadable, quote
from .sample_columns import SAMPLE, SAMPLE_FIELDS
from .shapes import plain_tables
from .shapes.sheet import cell_at, is_nothing, is_number
from .shapes.two_lists import status_in
from .table import Table
from .vocabulary import any_of

SIZES = ("on_test", "survivors")
COUNTS = ("failures", *SIZES, "suspensions")
_FIELD_OF = {"on_test": "on_test", "survivors": "survivors", "working": "survivors", "removed": "suspensions"}
_CUMULATIVE = re.compile(any_of("header_parts", "cumulative"))
_TIME = re.compile(r"time|age\b|zeit|temps|tiempo|时间|时刻|時")
_MOST_COLUMNS = 200


def _meaning(header: Header) -> Meaning | None:
    name = _CUMULATIVE.sub(" ", header.name)
    kinds = kinds_in(name)
    if header.is_percent:
        return None
    if kinds - {"found"} == {"failed"} and not (header.unit or _TIME.search(name)):
        return "failures", int(name != header.name)
    if len(kinds) == 1 and not header.unit and (field := (_FIELD_OF | {"lot": "lot"}).get(*kinds)):
        return field, 0
    meaning = SAMPLE.meaning(header)
    return meaning if meaning and meaning[0] in ("value", "last_seen", "stage", *COUNTS) else None


READ_POINTS = Schema(
    SAMPLE_FIELDS,
    _meaning,
    lambda fields: "value" in fields and "failures" in fields and any(name in fields for name in SIZES),
    "",
)


def read_point_grids(file: str, grids: list[Grid], options: ReadOptions) -> list[Grid] | None:
    """The grids to read with READ_POINTS, if the file is such a table."""
    heads = [_head(grid) for grid in grids]
    texts = {text for head in heads for _, cells in head for text in header_texts(cells[:_MOST_COLUMNS])}
    fields = {_field(text) for text in texts if not is_number(text)} | set((options.columns or {}).values())
    if fields.isdisjoint(SIZES) or any(map(_is_time_of_survivors, texts)):
        return None
    grids = [_with_a_row_a_point(grid, head) for grid, head in zip(grids, heads, strict=True)]
    with suppress(Unreadable):
        found = plain_tables(file, grids, READ_POINTS, options, Findings())[0]
        has_several = sum(number > found.row for number, _ in _head(found.grid)) > 1
        if found.score[0] and (
            has_several or "on_test" in found.fields
        ):  # else "survivors" may mean suspended
            return grids
    return None


def _is_time_of_survivors(text: str) -> bool:
    """Survivors with times of their own are a second list, beside that of the failures."""
    header = parse_header(text)
    is_time = bool(header.unit or _TIME.search(header.name))
    return is_time and status_in(text) == "S"


def _head(grid: Grid) -> list[Row]:
    with suppress(Unreadable):
        return list(islice(filled_rows(grid), limits.MAX_TITLE_ROWS + 3))
    return []


def _field(text: str) -> str | None:
    return (_meaning(parse_header(text)) or (None,))[0]


def _with_a_row_a_point(grid: Grid, head: list[Row]) -> Grid:
    """Unfold "Lot, Sample size, 168 h, 500 h", whose rows count each lot's failures."""
    for (top, cells), (_, below) in pairwise(head):
        headers = header_texts(cells[:_MOST_COLUMNS])
        times = {at: text for at, text in enumerate(headers) if is_number(text) and split_unit(text)[1]}
        kept = {at: text for at, text in enumerate(headers) if _field(text) in ("on_test", "stage")}
        if (
            len(times) > 1
            and "on_test" in map(_field, kept.values())
            and is_number(cell_at(below, min(times)))
        ):
            return replace(grid, rows=partial(_unfolded, grid, top, times, kept), merges={})
    return grid


def _unfolded(grid: Grid, top: int, times: dict[int, str], kept: dict[int, str]) -> Iterator[Row]:
    yield top, ["Lot", "Read point", "Failures", *kept.values()]
    for number, cells in grid.rows():
        is_total = any(map(is_totals_label, cells[:1]))
        for at, time in times.items() if number > top and not is_total else ():
            if not is_nothing(cell_at(cells, at)):
                yield number, [f"row {number}", time, cells[at], *(cell_at(cells, place) for place in kept)]


class _Line(NamedTuple):
    time: float
    row: int
    failures: int
    on_test: int | None
    survivors: int | None
    removed: int


def read_point_table(
    table: Table, parser: Callable[[str], Callable[[Cell], float]], options: ReadOptions
) -> list[Point]:
    """`parser` makes a parser of times, for a decimal mark."""
    decimal = decimal_mark(table, COUNTS, ["value"], options)
    count, before = partial(parse_count, decimal=decimal), table.findings.problem_count
    drop_footnotes(table)
    drop_totals(table, {"failures": count}, lambda cells: is_number(cells["value"]), options)
    columns = [
        table.parse(
            name, lambda cell: None if is_nothing(cell) else count(cell), table.cells.get(name, blank)
        )
        for name in COUNTS
        for blank in [[""] * len(table.rows)]
    ]
    times = table.parse("value", parser(decimal))
    if table.findings.problem_count > before:
        return []
    lots: dict[Cell, list[_Line]] = defaultdict(list)
    lot: Cell = ""
    for index, (failures, on_test, survivors, removed) in enumerate(zip(*columns, strict=True)):
        if "lot" in table.cells and not is_blank(table.cells["lot"][index]):
            lot = table.cells["lot"][index]
        if failures is None and survivors is None and not removed:
            table.notice(f"row {table.rows[index]} has no number failed, and was left out as not yet read.")
        else:
            lots[lot].append(
                _Line(times[index], table.rows[index], failures or 0, on_test, survivors, removed or 0)
            )
    proven = is_found_at(table.header("value")) or "found" in kinds_in(table.header("failures").name)
    points = []
    for lines in _new_failures(
        table, [sorted(lines, key=lambda line: line.time) for lines in lots.values()], options
    ):
        points += at_read_points(table, lines, options, proven=proven or "last_seen" in table.cells)
    return [point for point in points if point.count]


def _new_failures(table: Table, lots: list[list[_Line]], options: ReadOptions) -> list[list[Point]]:
    """Each lot's units, under the one way of reading the failures that makes the numbers add up."""
    for lines in lots:
        for earlier, line in pairwise(lines):
            if earlier.time == line.time:
                message = (
                    'This read point stands twice. If the rows are of several lots, name them under "lot".'
                )
                raise Unreadable(message, line.row, table.title("value"))
    header = table.header("failures")
    stated = options.read_counts or (
        "cumulative" if _CUMULATIVE.search(f"{header.name} {header.remark}") else None
    )
    readings = {}
    for way in [stated] if stated else ["new", "cumulative"]:
        found = list(filter(None, (_units(table.file, lines, way == "cumulative") for lines in lots)))
        if len(found) == len(lots):
            readings[way] = found
    if not readings:
        size = table.title("survivors") or table.title("on_test")
        message = (
            f"These numbers and {quote(table.title('failures'))} do not add up from one read point to the next. "
            'If they count units that left the test unfailed, map the column to "suspensions" '
            'with the option "columns".'
        )
        raise Unreadable(message, column=size)
    balanced = {way: found for way, found in readings.items() if not any(lost for _, lost in found)}
    (way, found), *others = (balanced or readings).items()
    if others and others[0][1] != found:
        message = f"In {table.file}, does {quote(table.title('failures'))} count new failures, or all so far?"
        table.findings.ask("read_counts", message)
        raise Unreadable
    if way == "cumulative":
        table.notice(f"{quote(table.title('failures'))} was read as all the failures so far.")
    if lost := sum(lost for _, lost in found):
        table.notice(
            f"{lost:,} unit(s) left the test unfailed. Each is suspended at the last read point that it passed."
        )
    return [points for points, _ in found]


def _units(file: str, lines: list[_Line], cumulative: bool) -> tuple[list[Point], int] | None:
    """A lot's failures and suspensions, and how many units left without a word. None if they cannot add up."""
    failed = [line.failures for line in lines]
    if cumulative:
        failed = [now - then for then, now in pairwise([0, *failed])]
    options = []
    for working in _working(lines, failed):
        entering_next = [*(sum(pair) for pair in zip(working[1:], failed[1:], strict=True)), 0]
        left = [now - later for now, later in zip(working, entering_next, strict=True)]
        is_whole = lines[0].survivors is None or lines[0].on_test in (None, working[0] + failed[0])
        if is_whole and min(*failed, *working, *left) >= 0:
            options.append(
                (sum(abs(gone - line.removed) for gone, line in zip(left[:-1], lines, strict=False)), left)
            )
    if not options:
        return None
    lost, left = next((option for option in options if not option[0]), options[0])
    points = [
        Point(line.time, is_failure, units, row=line.row, file=file)
        for line, *both in zip(lines, failed, left, strict=True)
        for is_failure, units in zip((True, False), both, strict=True)
    ]
    return points, lost


def _working(lines: Sequence[_Line], failed: list[int]) -> list[list[int]]:
    """The units seen working at each read point, in each way that the table may be meant. The usual is first."""
    survivors = [line.survivors for line in lines if line.survivors is not None]
    on_test = [line.on_test for line in lines if line.on_test is not None]
    removed = [line.removed for line in lines]
    gone = list(accumulate(map(sum, zip(failed, [0, *removed], strict=False))))
    if len(survivors) == len(lines):
        return [survivors, [sum(pair) for pair in zip(survivors, removed, strict=True)]]
    if len(set(on_test)) == 1:
        return [[on_test[0] - units for units in gone]]
    if len(on_test) == len(lines):
        return [[units - failures for units, failures in zip(on_test, failed, strict=True)], on_test]
    if len(survivors) == 1 and lines[-1].survivors is not None:
        return [[survivors[0] + gone[-1] - units for units in gone]]
    return []
