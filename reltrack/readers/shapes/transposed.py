"""A table on its side: the headers run down the first column."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

from .. import limits
from ..grid import Cell, Grid, Row, is_blank
from ..header_row import header_texts
from ..headers import MEASURES
from ..problems import Unreadable
from .names import Headings, is_summary, read_headings, stage_in
from .rebuild import STAGE
from .sheet import HEAD_ROWS, Sheet, cell_at, count_filled, is_number, is_result, is_result_word

_OF_RESULTS = ("result", "event", "status")


@dataclass(frozen=True)
class _Line:
    """A row that is to become a column."""

    number: int
    label: str
    field: str | None
    cells: list[Cell]


def turn(sheet: Sheet) -> list[Grid] | None:
    wide = [row for row in sheet.head if count_filled(row[1]) > 1] if _may_be_turned(sheet) else []
    if len(wide) < 2:
        return None
    left = min(next(at for at, cell in enumerate(cells) if not is_blank(cell)) for _, cells in wide)
    lines = [_line(sheet, row, left) for row in sheet.head if row[0] >= wide[0][0]]
    lines = [line for line in lines if line.field or count_filled(line.cells)]
    has_names = all(line.field != "stage" for line in lines) and _holds_names(lines[0])
    if not _runs_down(sheet, lines, has_names):
        return None
    if max(len(cells) for _, cells in wide) > limits.MAX_COLUMNS:
        raise Unreadable(f"The table has more than {limits.MAX_COLUMNS:,} columns.")
    list(sheet.grid.rows())  # raises if a fault, not the end of the file, ended the first rows
    headings = Headings({})
    if has_names:
        names = header_texts(lines[0].cells)
        titles = [name for name in names if name and not is_summary(name)]
        if len(titles) > 1 or any(map(stage_in, titles)):
            headings = read_headings(titles, sheet.options)
        cells: list[Cell] = [headings.stages.get(name, name) for name in names]
        lines[0] = replace(lines[0], label=STAGE if headings.stages else "", cells=cells)
    return [replace(_turned(sheet, lines, left), doubt=headings.doubt)]


def _may_be_turned(sheet: Sheet) -> bool:
    """Not if it has a plain header; but "Result, Pass, Fail" may be a row of results."""
    header = sheet.header
    if header.is_plain:
        first, *others = filter(None, header.headers)
        if sheet.field(first) not in _OF_RESULTS or not any(map(is_result, others)):
            return False
    return len(sheet.head) < HEAD_ROWS


def _line(sheet: Sheet, row: Row, left: int) -> _Line:
    number, cells = row
    (label,) = header_texts([cell_at(cells, left)])
    return _Line(number, label, sheet.field(label), cells[left + 1 :])


def _holds_names(top: _Line) -> bool:
    """Does the top row name the columns, beside a corner such as "Metric" or "Outcome"?"""
    names = [text for text in header_texts(top.cells) if not is_number(text)]
    return top.field is None or (top.field in MEASURES and any(map(stage_in, names)))


def _runs_down(sheet: Sheet, lines: list[_Line], has_names: bool) -> bool:
    if has_names and sheet.schema.is_enough(sheet.fields(header_texts(lines[0].cells))):
        return False  # the top row is the header after all
    fields = [line.field for line in lines[has_names:] if line.field]
    has_results = any(is_result_word(cell) for line in lines for cell in line.cells)
    if has_results and set(fields).isdisjoint(_OF_RESULTS):
        return False  # rows of results, of which "OK" is one and "Failed" the tally
    are_headers = len(set(fields)) >= max(2 - has_names, len(fields) - 1) and sheet.schema.is_enough(fields)
    return are_headers and all(map(_fits_its_label, lines[has_names:]))


def _fits_its_label(line: _Line) -> bool:
    if line.field == "result":
        return any(is_result(cell) or is_number(cell) for cell in line.cells)
    return line.field not in ("trials", "time", "value") or any(map(is_number, line.cells))


def _turned(sheet: Sheet, lines: list[_Line], left: int) -> Grid:
    width = max(len(line.cells) for line in lines)
    rows: list[Row] = [(left + 1, [line.label for line in lines])]
    rows += [(left + 2 + at, [cell_at(line.cells, at) for line in lines]) for at in range(width)]
    struck = defaultdict(set)
    for position, line in enumerate(lines):
        for at in sheet.grid.struck.get(line.number, ()):
            struck[at + 1].add(position)
    return replace(
        sheet.noting("the headers run down the first column, so columns were read and numbered as rows."),
        rows=partial(iter, rows),
        merges={},
        struck=dict(struck),
        hidden_rows=(),
        turned={line.label: line.number for line in lines if line.label},
    )
