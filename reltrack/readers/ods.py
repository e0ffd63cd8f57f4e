"""OpenDocument spreadsheets. Calamine gives neither their merged cells nor a bound on repeated rows."""

import datetime
import re
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from . import limits
from .grid import NOT_CALCULATED, TOO_MANY_CELLS, Cell, Grid, Row, error_cell, percent_cell
from .markup import Walker
from .problems import Unreadable, printable

_DURATION = re.compile(r"(-?)P(?:(\d{1,6})D)?T?(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")
_CELLS = ("table-cell", "covered-table-cell")
_LONGEST_TEXT = 40_000
Run = tuple[int, int, list[Cell]]  # first row, how many times it repeats, its cells


def ods_grids(content: Iterable[bytes | str]) -> list[Grid]:
    document = _Document()
    document.walk(content)
    return document.grids


def _rows(runs: list[Run]) -> Iterator[Row]:
    for first, repeats, cells in runs:
        for number in range(first, first + repeats):
            yield number, cells


def _repeats(attributes: Any, name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)


def _value(attributes: Any, shown: str) -> Cell:
    kind = attributes.get("office:value-type")
    has_formula = "table:formula" in attributes
    if attributes.get("calcext:value-type") == "error" or (has_formula and shown.startswith(("#", "Err:"))):
        return error_cell(shown)
    if kind in ("float", "currency", "percentage") and "office:value" in attributes:
        number = float(attributes["office:value"])
        if kind == "percentage":
            return percent_cell(number)
        if not number.is_integer() or abs(number) >= 1e15:
            return number
        whole = str(int(number))
        return sys.intern(shown if shown.lstrip("0") == whole else whole)  # 001234 keeps its zeros
    if kind == "date" and "office:date-value" in attributes:
        return attributes["office:date-value"]
    if kind == "time" and (match := _DURATION.fullmatch(attributes.get("office:time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        length = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -length if match[1] else length
    if kind == "boolean":
        return attributes.get("office:boolean-value", shown).upper()
    if has_formula and kind != "string" and not shown:
        return NOT_CALCULATED
    return sys.intern(attributes.get("office:string-value") or shown)


class _Document(Walker):
    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._cells_left = limits.MAX_CELLS
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._runs: list[Run] = []
        self._merges: dict[tuple[int, int], int] = {}
        self._row, self._row_repeats, self._column = 1, 1, 0
        self._cells: list[Cell] = []
        self._cell: Any = None
        self._cell_depth = 0
        self._text, self._paragraphs = "", 0

    def start(self, name: str, attributes: Any) -> None:
        if self._cell is not None:
            if name == "p" and len(self.path) == self._cell_depth + 1:
                self._text += "\n" * bool(self._paragraphs)
                self._paragraphs += 1
            elif name == "s":
                self.characters(" " * min(_repeats(attributes, "text:c"), 100))
            elif name in ("tab", "line-break"):
                self.characters("\t" if name == "tab" else "\n")
        elif name in _CELLS:
            self._cell, self._cell_depth = attributes, len(self.path)
            self._text, self._paragraphs = "", 0
        elif name == "table-row":
            self._row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self._cells, self._column = [], 0
        elif name == "table" and self.path[-1:] == ["spreadsheet"]:
            self._runs, self._merges, self._row = [], {}, 1
            title = printable(attributes.get("table:name", ""), limits.MAX_NAME_LENGTH)
            is_hidden = attributes.get("table:style-name") in self._hidden_styles
            self.grids.append(Grid(partial(_rows, self._runs), title, is_hidden, merges=self._merges))
            if len(self.grids) > limits.MAX_COLUMNS:
                raise Unreadable("The workbook has too many sheets. Save the sheet as CSV.")
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def characters(self, content: str) -> None:
        # Only the cell's own paragraphs: comments and drawings have paragraphs too.
        inside = self.path[self._cell_depth + 1 : self._cell_depth + 2]
        if self._cell is not None and inside == ["p"] and len(self._text) < _LONGEST_TEXT:
            self._text += content

    def end(self, name: str) -> None:
        if self._cell is not None:
            if len(self.path) == self._cell_depth:
                self._end_cell(is_covered=name != "table-cell")
        elif name == "table-row":
            if self._cells:
                self._cells_left -= self._row_repeats * len(self._cells)
                if self._cells_left < 0 or self._row + self._row_repeats > limits.MAX_ROWS + 2:
                    raise Unreadable(TOO_MANY_CELLS)
                self._runs.append((self._row, self._row_repeats, self._cells))
            self._row += self._row_repeats
            self._cells = []

    def _end_cell(self, is_covered: bool) -> None:
        attributes, self._cell = self._cell, None
        repeats = _repeats(attributes, "table:number-columns-repeated")
        if not is_covered and (value := _value(attributes, self._text)) != "":
            if self._column + repeats > 20_000:
                raise Unreadable(TOO_MANY_CELLS)
            self._cells += [""] * (self._column - len(self._cells)) + [value] * repeats
            if (span := _repeats(attributes, "table:number-rows-spanned")) > 1:
                for column in range(self._column, self._column + repeats):
                    self._merges[self._row, column] = self._row + span - 1
        self._column += repeats
