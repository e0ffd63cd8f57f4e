"""Rows of a table that are not records: titles, totals and footnotes. None is left out without a word."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from .grid import Cell, is_blank
from .model import ReadOptions
from .problems import BadCell, Unreadable, quote
from .table import Table
from .words import TOTALS, word_of

NumberParser = Callable[[Cell], Decimal | int]
_TOTAL_IN_LABEL = re.compile(r"\b(?:(?:sub)?totals?|sum|summe|gesamt)\b|合计|总计|小计|汇总", re.IGNORECASE)
_STATISTICS = {"average", "mean", "avg", "median", "pass rate", "yield", "平均", "平均值", "合格率"}
_FOOTNOTE = re.compile(r"^[#*]|[:：]|\S+ \S+ \S+|^end\b", re.IGNORECASE)
_MAX_TOTALS = 2_000


def check_titles(table: Table, is_record: Callable[[dict[str, Cell]], bool]) -> None:
    """Refuse a record that stands above the header, where it would pass for a title."""
    for number, cells in table.titles:
        if is_record({name: cells[at] for name, at in table.positions.items() if at < len(cells)}):
            message = "This row looks like a record, but stands above the header. Move the header to the top."
            table.findings.problem(table.file, number, "", message)
    if table.titles:
        table.notice(f"{len(table.titles)} title row(s) above the header were left out.")


def drop_footnotes(table: Table) -> None:
    """Leave out lone sentences that a blank row separates from the end of the table."""
    notes: set[int] = set()
    for index in reversed(range(len(table.rows))):
        text = table.lone_cells.get(table.rows[index])
        if (
            not isinstance(text, str)
            or not _FOOTNOTE.search(text.strip())
            or not re.search(r"[^\W\d]{2}", text)
        ):
            break
        if any(text in cells[:index] for cells in table.cells.values()) or len(notes) > 100:
            break
        table.notice(f"row {table.rows[index]}, {quote(text)}, was left out as a footnote.")
        notes.add(index)
    table.drop(notes)


def _number(parser: NumberParser, cell: Cell) -> Decimal | int | None:
    try:
        return parser(cell)
    except BadCell:
        return None


def _labels(table: Table) -> dict[int, bool]:
    """The rows that may be totals: index -> does its label say so plainly?"""
    stages = table.cells.get("stage") or [""] * len(table.rows)
    named: dict[Cell, bool] = {
        cell: word_of(cell) in TOTALS or word_of(cell) in _STATISTICS
        for cell in set(stages)
        if isinstance(cell, str)
        and (word_of(cell) in TOTALS or word_of(cell) in _STATISTICS or _TOTAL_IN_LABEL.search(cell))
    }
    labels = {}
    if named or table.labelled_total:
        for index, (row, stage) in enumerate(zip(table.rows, stages, strict=True)):
            if stage in named:
                labels[index] = named[stage]
            elif row in table.labelled_total:
                labels[index] = is_blank(stage)
    return labels


def drop_totals(
    table: Table,
    sums: dict[str, NumberParser],
    is_record: Callable[[dict[str, Cell]], bool],
    options: ReadOptions,
) -> None:
    """Leave out totals rows. One that could be a record must add up, or the user is asked."""
    labels = _labels(table)
    count = len(table.rows)
    stages: Sequence[Cell] = table.cells.get("stage", ())
    if sums and count > 2 and stages and is_blank(stages[-1]):
        labels.setdefault(count - 1, False)
    if not labels or options.totals == "keep":
        return
    columns = []
    for name, parser in sums.items():
        values = {cell: _number(parser, cell) for cell in set(table.cells[name])}
        columns.append([values[cell] for cell in table.cells[name]])
    whole = [
        sum(value or 0 for index, value in enumerate(column) if index not in labels) for column in columns
    ]
    running: list[Decimal | int] = [0] * len(columns)
    dropped: set[int] = set()
    start = 0
    for index, is_plain in sorted(labels.items()):
        running = [
            total + sum(value or 0 for value in column[start:index])
            for total, column in zip(running, columns, strict=True)
        ]
        own = [column[index] for column in columns]
        cells = {name: column[index] for name, column in table.cells.items()}
        adds_up = any(own) and (_agree(own, running) or _agree(own, whole))
        is_marked = table.rows[index] in table.labelled_total or not is_blank(cells.get("stage", ""))
        if not is_record(cells):
            is_total = is_plain or (is_marked and (adds_up or not sums) and not _is_blank_record(cells))
        elif not adds_up and not is_plain:
            is_total = False
        elif options.totals == "skip" or (adds_up and _is_surely_total(table, index, is_plain, dropped)):
            is_total = True
        else:
            how = (
                "equals the sum of other rows" if adds_up else "is labelled as a total, but is not their sum"
            )
            message = f"Row {table.rows[index]} of {table.file} {how}. Is it a totals row?"
            table.findings.ask("totals", message)
            raise Unreadable
        start = index
        if is_total:
            table.notice(f"row {table.rows[index]} was left out as a totals row.")
            dropped.add(index)
            running, start = [0] * len(columns), index + 1
    table.drop(dropped)


def _is_blank_record(cells: dict[str, Cell]) -> bool:
    """A stage with a blank result is an error, though a note beside it says "all"."""
    return not _TOTAL_IN_LABEL.search(str(cells.get("stage", ""))) and is_blank(cells.get("result", "-"))


def _is_surely_total(table: Table, index: int, is_plain: bool, dropped: set[int]) -> bool:
    if is_plain:
        return True
    stages = table.cells["stage"]
    if is_blank(stages[index]):
        # Under merged stage cells, a last row without a stage may be a record that happens to add up.
        return not any(map(is_blank, stages[:index]))
    label = str(stages[index])
    if _TOTAL_IN_LABEL.search(label):
        rest = word_of(_TOTAL_IN_LABEL.sub("", label)).strip(" -()")
        return rest in {word_of(str(stage)) for stage in stages[max(index - _MAX_TOTALS, 0) : index]}
    return index > 1 and index - 1 not in dropped and index - 2 not in dropped


def _agree(stated: Sequence[Decimal | int | None], sums: Sequence[Decimal | int]) -> bool:
    """Equal, but for the rounding of times."""
    return all(
        value is None or value == total or (isinstance(value, Decimal) and abs(value - total) <= value / 500)
        for value, total in zip(stated, sums, strict=True)
    )
