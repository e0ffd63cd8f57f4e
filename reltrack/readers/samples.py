"""Read a sample of lives, strengths, stresses or repair times."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import repeat
from math import isfinite
from operator import attrgetter

from . import inspections, limits, units, words
from .columns import amount_parser, decimal_mark
from .counting.previews import add_totals
from .counting.summary import plural
from .extra_rows import check_titles, drop_footnotes, drop_totals
from .gather import find_tables
from .grid import Cell, is_blank
from .headers import has_unknown_unit, unit_of
from .meanings import OF_EVENTS, Meanings
from .model import Column, ReadOptions, stage_key
from .numbers import clock_seconds, parse_count, plain_times, split_unit
from .options import NO_OPTIONS, checked_options
from .point import Point as Point
from .problems import BadCell, Findings, ReadError, Unreadable, only_read_errors, quote
from .read_point_tables import READ_POINTS, read_point_grids, read_point_table
from .remarks import mode_as_result
from .sample_columns import (
    COUNTS,
    SAMPLE,
    SUSPENDED,
    one_fails_by_header,
    settle_columns,
    status_is_failure_mode,
)
from .sample_columns import SAMPLE_FIELDS as SAMPLE_FIELDS
from .sources import Unpacker
from .table import Table
from .verdicts import one_is_failure, verdict_parser

_UNIT_IN_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]{1,20})[)\]）]")


@dataclass(frozen=True)
class SampleReading:
    """`unit` is the one that the file states, such as "hours" or "MPa". The values are in it."""

    points: list[Point]
    unit: str | None
    columns: list[Column]
    notices: list[str]
    counted: str = ""  # how the rows were counted, in a sentence


def read_sample(files: Sequence[tuple[str, bytes]], options: ReadOptions = NO_OPTIONS) -> SampleReading:
    """Read (name, content) pairs into one sample. Raises ReadError, and nothing else, on a refusal."""
    try:
        return _read(files, options)
    except ReadError as error:
        size = sum(len(content) for _, content in files)
        add_totals(error, options, lambda answered: ", ".join(_totals(_read(files, answered).points)), size)
        raise


def _totals(points: Sequence[Point]) -> tuple[str, str]:
    failed = sum(point.count for point in points if point.failed)
    found = sum(point.count for point in points if point.last_seen_working is not None)
    first = sum(point.count for point in points if point.last_seen_working == 0)
    how = (
        f", of which {found - first:,} between two inspections and {first:,} before the first"
        if found
        else ""
    )
    return plural(sum(point.count for point in points), "unit"), f"{failed:,} failed{how}"


def _counted(points: Sequence[Point]) -> str:
    rows = len(set(map(attrgetter("file", "row"), points)))
    return f"{plural(rows, 'row')} {'is' if rows == 1 else 'are'} {'; '.join(_totals(points))}."


def _read(files: Sequence[tuple[str, bytes]], options: ReadOptions) -> SampleReading:
    with only_read_errors():
        findings = Findings()
        options = checked_options(options, findings)
        points: list[Point] = []
        unit = None
        for source in Unpacker(options, findings).sources(files):
            try:
                if source.report is not None:
                    raise Unreadable("A sample must be a table, not a JSON or XML report.")
                counts = read_point_grids(source.name, source.grids, options)
                schema = READ_POINTS if counts else SAMPLE
                for table in find_tables(source.name, counts or source.grids, schema, options, findings):
                    inspections.settle_unit(table)
                    inspections.suspend_unfound(table)
                    unit = unit or _stated_unit(table, options)
                    if counts:
                        _keep_one_stage(table, options)
                        points += read_point_table(
                            table, partial(_value_parser, table, unit, options), options
                        )
                    else:
                        points += _points(table, unit, options)
            except Unreadable as error:
                findings.unreadable(source.name, error)
        findings.raise_if_any()
        if not points:
            findings.refuse("", "There are no values to import.")
        return SampleReading(
            points, unit, list(findings.columns.values()), findings.notices, _counted(points)
        )


def _stated_unit(table: Table, options: ReadOptions) -> str | None:
    header = table.header("value")
    if unit := unit_of(header):
        if has_unknown_unit(header):
            message = f'{quote(header.remark)} leaves the unit in doubt. Write "{unit}" or "thousand {unit}".'
            raise Unreadable(message, column=table.title("value"))
        return unit
    if any(clock_seconds(cell, "h:mm") is not None for cell in table.cells["value"]):
        return options.time_unit or "hours"
    if match := _UNIT_IN_BRACKETS.search(table.title("value")):
        return match[1].strip()
    return next(filter(None, (split_unit(cell)[1] for cell in table.cells["value"])), None)


def _value_parser(
    table: Table, unit: str | None, options: ReadOptions, decimal: str
) -> Callable[[Cell], float]:
    target = unit or "hours"
    try:
        units.factor(_stated_unit(table, options) or target, target)
    except BadCell:
        message = f"An earlier file gives its values in {unit}, to which these cannot be converted."
        raise Unreadable(message, column=table.title("value")) from None
    amount = amount_parser(table, "value", target, decimal, options)

    def value(cell: Cell) -> float:
        number = amount(cell, None)
        if not isfinite(float(number)) or (number and not float(number)):
            raise BadCell(f"{quote(cell)} is too large or too small.")
        return float(number)

    return value


def _points(table: Table, unit: str | None, options: ReadOptions) -> list[Point]:
    before = table.findings.problem_count
    # Survival tables write a suspension as 120+.
    written = table.cells["value"]
    has_plus = [isinstance(cell, str) and cell.rstrip().endswith("+") for cell in written]
    if any(has_plus):
        table.cells["value"] = [
            str(c).rstrip()[:-1] if plus else c for c, plus in zip(written, has_plus, strict=True)
        ]
    suspended_rows = {row for row, plus in zip(table.rows, has_plus, strict=True) if plus}
    if not table.title("value") and not options.decimal and any("," in str(cell) for cell in written):
        message = (
            f"{table.file} has no header, and has commas. If they separate columns, add a header row. "
            "If not, is the decimal mark a point or a comma?"
        )
        table.findings.ask("decimal", message)
        raise Unreadable
    decimal = decimal_mark(table, COUNTS, ["value", "last_seen"], options)
    target, value = unit or "hours", _value_parser(table, unit, options, decimal)

    def is_point(cells: dict[str, Cell]) -> bool:
        try:
            value(cells.get("value", ""))
        except BadCell:
            return False
        return not is_blank(cells.get("status", "-")) or status_is_failure_mode(table)

    if len(table.all_headers) == 1 or "status" in table.cells:  # else "Operator, 17" would pass for a value
        check_titles(table, is_point)
    else:
        check_titles(table, lambda cells: is_point(cells) and table.positions["value"] == 0)
    drop_footnotes(table)
    drop_totals(table, {"value": lambda cell: Decimal(repr(value(cell)))}, is_point, options)
    _keep_one_stage(table, options)
    table.ignored = {stage_key(title) for title, name in (options.columns or {}).items() if name == "ignore"}
    if "last_seen" not in table.cells and options.found_at != "exact":
        inspections.refuse_unread_inspections(table, value)
    settle_columns(table, options)
    needs_no_conversion = (unit_of(table.header("value")) or target) == target
    plain = plain_times(table.cells["value"], decimal) if needs_no_conversion else None
    values = list(map(float, plain)) if plain else table.parse("value", value)
    groups = _groups(table, suspended_rows, decimal, options)
    serials, notes = (
        table.parse(name, partial(words.parse_text, length=length)) if name in table.cells else repeat("")
        for name, length in (("serial", limits.MAX_NAME_LENGTH), ("note", limits.MAX_NOTE_LENGTH))
    )
    if table.findings.problem_count > before:
        return []
    points = [map(Point, values, *group, serials, notes, table.rows, repeat(table.file)) for group in groups]
    found = [point for row in zip(*points, strict=True) for point in row]
    if "last_seen" in table.cells:
        found = inspections.between_inspections(table, found, value)
    elif options.found_at or inspections.suggests_read_points(table, found):
        proven = inspections.is_found_at(table.header("value")) and any(
            name in table.cells for name in COUNTS
        )
        found = inspections.at_read_points(table, found, options, proven=proven)
    return [point for point in found if point.count]


def _groups(
    table: Table, suspended_rows: set[int], decimal: str, options: ReadOptions
) -> list[tuple[Iterable[bool], Iterable[int]]]:
    """Whether each row's units failed, and how many they are. A life table has two such groups a row."""
    count = partial(parse_count, decimal=decimal)
    if "failures" not in table.cells:
        counts = table.parse("count", count) if "count" in table.cells else repeat(1)
        return [(_failed(table, suspended_rows, options), counts)]
    if suspended_rows and "last_seen" in table.cells and "suspensions" not in table.cells:
        return [([row not in suspended_rows for row in table.rows], table.parse("failures", count))]
    if suspended_rows:
        raise Unreadable('A value ends in "+", but its units are counted as failed.', min(suspended_rows))
    if "suspensions" not in table.cells:
        _refuse_lost_suspensions(table, failures := table.parse("failures", count))
        return [(repeat(True), failures)]
    return [
        (repeat(name == "failures"), table.parse(name, lambda cell: 0 if is_blank(cell) else count(cell)))
        for name in ("failures", "suspensions")
    ]


def _refuse_lost_suspensions(table: Table, failures: list[int]) -> None:
    """With only a number failed, a row of 0 may be a unit that survived, or an inspection that found none."""
    if inspections.is_found_at(table.header("value")):
        message = 'No column says how many units did not fail. Add one headed "on test" or "survivors".'
        raise Unreadable(message, column=table.title("failures"))
    if 0 in failures and "failures" not in table.chosen:
        message = (
            'Is this row a unit that survived? If so, map this column to "status" with the option "columns"; '
            'if not, map it to "count".'
        )
        table.problem(failures.index(0), "failures", message)
    table.notice("no column gives the number suspended, so every unit counts as a failure.")


def _keep_one_stage(table: Table, options: ReadOptions) -> None:
    """A sample is of one stage: pooling several would hide the growth between them."""
    cells = table.cells.get("stage", [])
    keys = {cell: stage_key(str(cell)) for cell in dict.fromkeys(cells)}
    names = {key: str(cell).strip() for cell, key in keys.items() if key}
    wanted = stage_key(options.stage or "")
    if len(names) == 1 and wanted and wanted not in names:
        table.notice(f"the table names the stage {quote(*names.values())}, not {quote(options.stage)}.")
    if len(names) < 2:
        return
    if wanted not in names or "" in keys.values():
        message = (
            "The table holds several stages. Name the stage on every row, and one of them in the "
            'option "stage"; '
            'or, to pool them, map this column to "ignore" with the option "columns".'
        )
        raise Unreadable(message, column=table.title("stage"))
    others = {index for index, cell in enumerate(cells) if keys[cell] != wanted}
    table.notice(f"{len(others):,} row(s) of stages other than {quote(names[wanted])} were left out.")
    table.drop(others)


def _failed(table: Table, suspended_rows: set[int], options: ReadOptions) -> list[bool]:
    if "status" not in table.cells:
        if not suspended_rows:
            table.notice("no column says failed or suspended, so every value counts as a failure.")
        return [row not in suspended_rows for row in table.rows]
    if status_is_failure_mode(table):
        table.cells["status"] = table.parse("status", mode_as_result)
        table.notice(f"each row that names a mode under {quote(table.title('status'))} counts as a failure.")
    one_fails = one_is_failure(table, "status", one_fails_by_header(table), options)
    meanings = Meanings(options, table.findings, OF_EVENTS)
    verdict = verdict_parser(table, one_fails, dict.fromkeys(SUSPENDED, "pass"), meanings, '"F" or "S"')
    if "last_seen" in table.cells:  # a unit that was never found failed needs no status
        cells = zip(table.rows, table.cells["status"], strict=True)
        table.cells["status"] = ["S" if is_blank(c) and row in suspended_rows else c for row, c in cells]
    failed = table.parse("status", lambda cell: verdict(cell) == "fail")
    for index, row in enumerate(table.rows):
        if failed[index] and row in suspended_rows:
            blank = "is blank or " * ("last_seen" in table.cells)
            table.problem(index, "status", f'The value {blank}ends in "+", which marks a suspension.')
    return failed
