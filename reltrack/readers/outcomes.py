"""Turn a table of outcomes into records."""

import re
from collections.abc import Iterable
from itertools import repeat
from typing import Any

from . import limits, words
from .columns import read_dates
from .counting import pipeline
from .counting.rows import Rows
from .counting.schema import OUTCOMES as OUTCOMES
from .counting.validity import keep_running_time
from .extra_rows import absorb_units_row, check_titles, drop_footnotes, drop_totals
from .grid import Cell, is_blank
from .headers import COUNTS, TIMES
from .layouts import choose_layout
from .measures import Measures
from .model import ReadOptions, ReadRecord, stage_key
from .problems import Unreadable, quote
from .side_events import find_side_events, without_side_events
from .stages import Stages
from .table import Table

_EXPORT_HEADERS = {"stage", "stage order", "starts baseline", "ended in failure", "exclusion reason"}
_GUARDED = re.compile(r"'+[=+\-@\t\r]")


def _is_plain_text(cells: list[Any], length: int) -> bool:
    """Checks a whole column at once, because ids and serials never repeat."""
    if set(map(type, cells)) != {str} or max(map(len, cells)) > length:
        return False
    joined = "".join(cells)
    return joined.isascii() and not any(mark in joined for mark in "'=\0")


class OutcomeTable:
    """Reads one table. In a failure log, each record's time is still the reading of the clock."""

    def __init__(self, table: Table, stages: Stages, options: ReadOptions, time_unit: str | None) -> None:
        self.table, self.stages, self.options = table, stages, options
        self.is_export = {header.casefold() for header in table.all_headers} >= _EXPORT_HEADERS
        table.ignored = {
            stage_key(title) for title, name in (options.columns or {}).items() if name == "ignore"
        }
        self._apply(pipeline.FIND_COLUMNS, table, options)
        self.layout = choose_layout(table, options)
        if self.is_export:
            table.findings.hints.add("export")
        else:
            absorb_units_row(table, next((name for name in TIMES if name in table.cells), None))
        self.measures = Measures(table, self.layout, options, time_unit, self.is_export)
        self.time_unit = self.measures.time_unit

    def _apply(self, steps: Iterable[Any], *arguments: Any) -> None:
        """Our own export is counted already."""
        for step in () if self.is_export else steps:
            step(*arguments)

    def records(self) -> list[ReadRecord]:
        table, measures, before = self.table, self.measures, self.table.findings.problem_count
        check_titles(table, measures.is_record)
        if not self.is_export:
            drop_footnotes(table)
            drop_totals(table, measures.summed_columns(), measures.is_record, self.options)
        if not table.rows:
            return []
        self._refuse_several_products()
        self._apply(pipeline.MEND_CELLS, table, self.options)
        stages = self._stages()
        rows = measures.rows(self._without_empty_stages(stages) if self.is_export else stages)
        rows.dates = read_dates(table, self.options) if "date" in table.cells else None
        rows.labs, rows.serials, rows.modes = map(self._texts, ("lab", "serial", "failure_mode"))
        if table.findings.problem_count == before:
            self._apply(pipeline.COUNT_ROWS, rows, table, self.options)
        measures.check(rows)
        side_events = find_side_events(table)
        table.cells.pop(measures.time_field or "", None)  # the largest column, and no longer needed
        texts = (
            rows.labs,
            rows.serials,
            self._texts("record_id"),
            rows.modes,
            self._texts("note", limits.MAX_NOTE_LENGTH),
        )
        columns: list[Iterable[Any]] = [
            *(rows.stages, rows.trials or repeat(None), rows.time or repeat(None), rows.failures),
            *(rows.ended or repeat(False), rows.dates or repeat(None)),
            *(column or repeat("") for column in texts),
            *(*self._exclusions(rows), repeat(table.file), table.rows),
        ]
        table.cells.clear()
        if table.findings.problem_count > before:
            return []
        records = keep_running_time(list(map(ReadRecord, *columns)), rows)
        return without_side_events(records, side_events, table, self.options)

    def _text(self, cell: Cell, length: int = limits.MAX_NAME_LENGTH) -> str:
        if not self.is_export or not isinstance(cell, str):
            return words.parse_text(cell, length)
        text = cell[1:] if _GUARDED.match(cell) else cell
        if len(text) > length or "\0" in text:
            return words.parse_text(text, length)
        return text

    def _texts(self, name: str, length: int = limits.MAX_NAME_LENGTH) -> list[str] | None:
        if name not in self.table.cells:
            return None
        cells: list[Any] = self.table.cells[name]
        if _is_plain_text(cells, length):
            return cells if self.is_export else list(map(str.strip, cells))
        # An error value in a remark spoils no number; in an id it would.
        lenient = name not in ("record_id", "serial")
        return self.table.parse(name, lambda cell: self._text(str(cell) if lenient else cell, length))

    def _refuse_several_products(self) -> None:
        cells = dict.fromkeys(self.table.cells.get("product", ()))
        names = list({stage_key(str(cell)): cell for cell in cells if not is_blank(cell)}.values())
        if len(names) > 1:
            message = (
                f"The table holds several products, such as {quote(names[0])} and {quote(names[1])}. "
                f"Send one "
                'product at a time or, if they are one, map this column to "ignore" with the option '
                '"columns".'
            )
            raise Unreadable(message, column=self.table.title("product"))

    def _stage(self, cell: Cell) -> str:
        name = self._text(cell)
        if not self.is_export:
            words.refuse_sheet_error(name)
        return self.stages.add(name)

    def _stages(self) -> list[Any]:
        table = self.table
        names = table.parse("stage", self._stage) if "stage" in table.cells else [""] * len(table.rows)
        names = self.stages.fill(table, names)
        if "stage_order" in table.cells:
            numbers = table.parse(
                "stage_order", lambda cell: None if is_blank(cell) else self.measures.count(cell)
            )
            for index, (name, number) in enumerate(zip(names, numbers, strict=True)):
                if name and number is not None and self.stages.numbers.setdefault(name, number) != number:
                    table.problem(index, "stage_order", f"An earlier row gives {quote(name)} another place.")
        if "starts_baseline" in table.cells:
            flags = self.measures.flags("starts_baseline")
            self.stages.baselines.update(
                name for name, flag in zip(names, flags, strict=True) if name and flag
            )
        return names

    def _without_empty_stages(self, stages: list[str]) -> list[str]:
        """An export names a stage without outcomes on a row with no numbers."""
        measured = [cells for name, cells in self.table.cells.items() if name in (*COUNTS, "time")]
        empty = {index for index, cells in enumerate(zip(*measured, strict=True)) if not any(cells)}
        self.table.drop(empty)
        return [stage for index, stage in enumerate(stages) if index not in empty]

    def _exclusions(self, rows: Rows) -> tuple[Iterable[bool], Iterable[str]]:
        excluded = self.measures.flags("excluded")
        reasons = self._texts("exclusion_reason", limits.MAX_NOTE_LENGTH) or repeat("")
        if not rows.exclusions and not any(excluded):
            return excluded, reasons if self.is_export else repeat("")
        causes = (rows.exclusions.get(index) for index in range(len(excluded)))
        reasons = [
            (reason or cause or "Marked as excluded in the file.") if flag or cause else ""
            for flag, reason, cause in zip(excluded, reasons, causes, strict=False)
        ]
        return [bool(reason) for reason in reasons], reasons
