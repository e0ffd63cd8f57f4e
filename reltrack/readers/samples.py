"""Read a sample of lives, strengths, stresses or repair times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from math import isfinite

from . import limits, units, words
from .columns import amount_parser, decimal_mark
from .extra_rows import absorb_units_row, check_titles, drop_footnotes, drop_totals
from .gather import find_tables
from .grid import Cell, is_blank
from .header_row import Schema
from .headers import SYNONYMS, Header, Meaning, names_of, unit_of, without_unit
from .model import Column, ReadOptions, stage_key
from .numbers import clock_seconds, parse_count, split_unit
from .options import NO_OPTIONS, checked_options
from .problems import BadCell, Findings, Unreadable, only_read_errors, quote
from .sources import Unpacker
from .table import Table
from .verdicts import one_is_failure, parse_failed

SAMPLE_FIELDS = {
    "value": "Value",
    "status": "Failed or suspended",
    "count": "Count",
    "serial": "Serial number",
    "note": "Notes",
    "stage": "Stage",
}
_ONE_FAILED = "failed, failure, fail, is failed, broke, broken, 失效, 是否失效"
_ONE_SUSPENDED = "suspended, suspension, censored, is censored, right censored, survived, runout, 截尾, 删失"
_NAMES = names_of(
    {
        "value": "value, values, life, lifetime, time to failure, failure time, ttf, time to f or s, "
        "state end time, cycles to failure, strength, stress, repair time, time to repair, ttr, "
        "寿命, 失效时间, "
        "强度, 应力, 维修时间, 数值; time, times, age, load, force, duration, distance, mileage, "
        "measurement, 时间",
        "status": f"failed or suspended, failure or suspension, f s, f or s, state f or s, {_ONE_FAILED}, "
        f"{_ONE_SUSPENDED}; status, state, event, censor, censoring, censor code, 状态; result, "
        f"outcome, 结果",
        "count": "count, quantity, qty, frequency, freq, number in state, number of units, 数量, 个数; n",
        "stage": SYNONYMS["stage"].partition(";")[0] + "; phase",
        **{name: SYNONYMS[name] for name in ("serial", "note")},
    }
)
_ONE_FAILS = {
    **dict.fromkeys(names_of({"": _ONE_FAILED}), True),
    **dict.fromkeys(names_of({"": _ONE_SUSPENDED}), False),
}
_VALUE_WORDS = {"life", "lifetime", "strength", "stress", "time", "load"}
_SUSPENDED = (
    words.END
    | (words.PASS - {"p"})
    | words.word_set("c rc susp right_censored running still_running runout run_out survivor + 删失 未失效")
) - {"complete", "completed", "e"}  # a "complete" or "exact" observation is a failure to statisticians
_UNIT_IN_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]{1,20})[)\]）]")


@dataclass(frozen=True, slots=True)
class Point:
    """`count` units that failed at `value`, or were still working at it."""

    value: float
    failed: bool
    count: int = 1
    serial: str = ""
    note: str = ""
    row: int = 0
    file: str = ""


@dataclass(frozen=True)
class SampleReading:
    """`unit` is the one that the file states, such as "hours" or "MPa". The values are in it."""

    points: list[Point]
    unit: str | None
    columns: list[Column]
    notices: list[str]


def _meaning(header: Header) -> Meaning | None:
    if header.is_percent and "=" not in header.remark and header.key not in _NAMES:
        return None
    if meaning := _NAMES.get(header.key) or _NAMES.get(without_unit(header.name)):
        return meaning
    if (unit_of(header) and header.name not in ("s", "d")) or not _VALUE_WORDS.isdisjoint(
        header.name.split()
    ):
        return "value", 2
    return None


_SAMPLE = Schema(
    SAMPLE_FIELDS,
    _meaning,
    lambda fields: "value" in fields,
    'No header row was found with "value" and, if needed, "failed or suspended" and "count".',
    bare_column="value",
)


def read_sample(files: Sequence[tuple[str, bytes]], options: ReadOptions = NO_OPTIONS) -> SampleReading:
    """Read (name, content) pairs into one sample. Raises ReadError, and nothing else, on a refusal."""
    with only_read_errors():
        findings = Findings()
        options = checked_options(options, findings)
        points: list[Point] = []
        unit = None
        for source in Unpacker(options, findings).sources(files):
            try:
                if source.report is not None:
                    raise Unreadable("A sample must be a table, not a JSON or XML report.")
                for table in find_tables(source.name, source.grids, _SAMPLE, options, findings):
                    absorb_units_row(table, "value")
                    unit = unit or _stated_unit(table, options)
                    points += _points(table, unit, options)
            except Unreadable as error:
                findings.unreadable(source.name, error)
        findings.raise_if_any()
        if not points:
            findings.refuse("", "There are no values to import.")
        return SampleReading(points, unit, list(findings.columns.values()), findings.notices)


def _stated_unit(table: Table, options: ReadOptions) -> str | None:
    if unit := unit_of(table.header("value")):
        return unit
    if any(clock_seconds(cell, "h:mm") is not None for cell in table.cells["value"]):
        return options.time_unit or "hours"
    if match := _UNIT_IN_BRACKETS.search(table.title("value")):
        return match[1].strip()
    return next(filter(None, (split_unit(cell)[1] for cell in table.cells["value"])), None)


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
    decimal = decimal_mark(table, ["count"], ["value"], options)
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

    def is_point(cells: dict[str, Cell]) -> bool:
        try:
            value(cells.get("value", ""))
        except BadCell:
            return False
        return not is_blank(cells.get("status", "-"))

    if len(table.all_headers) == 1 or "status" in table.cells:  # else "Operator, 17" would pass for a value
        check_titles(table, is_point)
    else:
        check_titles(table, lambda cells: is_point(cells) and table.positions["value"] == 0)
    drop_footnotes(table)
    drop_totals(table, {"value": lambda cell: amount(cell, None)}, is_point, options)
    _keep_one_stage(table, options)
    values = table.parse("value", value)
    failed = _failed(table, suspended_rows, options)
    counts = (
        table.parse("count", partial(parse_count, decimal=decimal)) if "count" in table.cells else repeat(1)
    )
    serials, notes = (
        table.parse(name, partial(words.parse_text, length=length)) if name in table.cells else repeat("")
        for name, length in (("serial", limits.MAX_NAME_LENGTH), ("note", limits.MAX_NOTE_LENGTH))
    )
    if table.findings.problem_count > before:
        return []
    points = map(Point, values, failed, counts, serials, notes, table.rows, repeat(table.file))
    return [point for point in points if point.count]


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
        _refuse_unread_status(table, options)
        if not suspended_rows:
            table.notice("no column says failed or suspended, so every value counts as a failure.")
        return [row not in suspended_rows for row in table.rows]
    one_fails = one_is_failure(table, "status", _ONE_FAILS.get(table.header("status").key), options)
    failed = table.parse("status", lambda cell: parse_failed(cell, one_fails, _SUSPENDED, '"F" or "S"'))
    for index, row in enumerate(table.rows):
        if failed[index] and row in suspended_rows:
            table.problem(index, "status", 'The value ends in "+", which marks a suspension.')
    return failed


def _refuse_unread_status(table: Table, options: ReadOptions) -> None:
    """Suspensions under a header that we do not know would all be read as failures."""
    ignored = {stage_key(header) for header, name in (options.columns or {}).items() if name == "ignore"}
    codes = words.FAIL | _SUSPENDED | words.YES | words.NO
    for column in table.findings.columns.values():
        is_unread = not column.field and column.header in table.all_headers
        looks_coded = column.examples and all(words.word_of(example) in codes for example in column.examples)
        if is_unread and looks_coded and stage_key(column.header) not in ignored:
            message = (
                'This may say which units failed. Map it to "status" or "ignore" with the option "columns".'
            )
            raise Unreadable(message, column=column.header)
