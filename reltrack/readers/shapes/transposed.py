"""A table on its side: the headers run down the first column."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from .. import limits
from ..grid import Cell, Grid, Row, is_blank
from ..header_row import header_texts
from ..headers import MEASURES
from ..problems import Unreadable
from .names import Headings, is_summary, read_headings, stage_in
from .rebuild import STAGE
from .sheet import HEAD_ROWS, Sheet, cell_at, count_filled, is_number, is_result

_VERDICT_FIELDS = ("result", "event", "status")


def turn(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    names_results = (
        sum(map(is_result, header.headers)) > 0
        and sheet.field(next(filter(None, header.headers), "")) in _VERDICT_FIELDS
    )
    if (header.is_plain and not names_results) or len(sheet.head) == HEAD_ROWS:
        return None
    rows = [row for row in sheet.head if count_filled(row[1]) > 1]
    if len(rows) < 2:
        return None
    left = min(next(at for at, cell in enumerate(cells) if not is_blank(cell)) for _, cells in rows)
    rows = [
        row for row in sheet.head if row[0] >= rows[0][0] and (row in rows or sheet.field(_label(row, left)))
    ]
    labels = [_label(row, left) for row in rows]
    fields = [sheet.field(label) for label in labels]
    if sheet.row_above_results and not any(name in _VERDICT_FIELDS for name in fields):
        return None  # "OK" and "NG" in the first column are results too
    top = header_texts(rows[0][1])[left + 1 :]
    is_named = "stage" not in fields and _holds_names(fields[0], top)
    if not _runs_down(
        sheet, fields[is_named:], [cells[left + 1 :] for _, cells in rows[is_named:]], is_named
    ):
        return None
    if max(len(cells) for _, cells in rows) > limits.MAX_COLUMNS:
        raise Unreadable(f"The table has more than {limits.MAX_COLUMNS:,} columns.")
    for _ in sheet.grid.rows():
        pass  # raises if a fault, not the end of the file, ended the first rows
    headings = Headings({})
    if is_named:
        headings = read_headings([text for text in top if text and not is_summary(text)], sheet.options)
        labels[0] = STAGE if headings.stages else ""
        names: list[Cell] = [headings.stages.get(text, text) for text in top]
        rows[0] = (rows[0][0], [*rows[0][1][: left + 1], *names])
    return [replace(_turned(sheet, rows, labels, left), doubt=headings.doubt)]


def _label(row: Row, left: int) -> str:
    return header_texts([cell_at(row[1], left)])[0]


def _holds_names(field: str | None, cells: list[str]) -> bool:
    """Is the top row one of names for the columns, under a corner such as "Metric"?"""
    texts = list(filter(None, cells))
    if field is None:
        return bool(texts)
    return field in MEASURES and any(map(stage_in, texts)) and not all(map(is_number, texts))


def _runs_down(sheet: Sheet, fields: list[str | None], values: list[list[Cell]], is_named: bool) -> bool:
    known = [name for name in fields if name]
    if len(set(known)) < max(2 - is_named, len(known) - 1) or not sheet.schema.is_enough(known):
        return False
    if is_named and len(known) < 2 and known[0] not in (*_VERDICT_FIELDS, "value"):
        return False
    if is_named and sheet.header.score[0] and sheet.header.row <= min(n for n, c in sheet.head if len(c) > 1):
        return all(name not in ("successes", "failures") for name in known) or any(
            map(stage_in, sheet.header.headers)
        )
    return all(
        any(
            is_result(cell) if name in _VERDICT_FIELDS and not is_number(cell) else is_number(cell)
            for cell in cells
        )
        for name, cells in zip(fields, values, strict=True)
        if name in ("trials", "time", "value", "result")
    )


def _turned(sheet: Sheet, rows: list[Row], labels: list[str], left: int) -> Grid:
    width = max(len(cells) for _, cells in rows)
    turned: list[Row] = [(left + 1, [*labels])]
    turned += [(at + 1, [cell_at(cells, at) for _, cells in rows]) for at in range(left + 1, width)]
    struck = defaultdict(set)
    for position, (number, _) in enumerate(rows):
        for at in sheet.grid.struck.get(number, ()):
            struck[at + 1].add(position)
    notice = (
        "the headers run down the first column, so each column was read as a row, and is numbered as one."
    )
    return replace(
        sheet.noting(notice),
        rows=partial(iter, turned),
        merges={},
        struck=dict(struck),
        hidden_rows=(),
        turned={label: number for label, (number, _) in zip(labels, rows, strict=True) if label},
    )
