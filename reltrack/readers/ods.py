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
_TRAILING_ZERO = re.compile(r"\d+[.,](\d{0,8}0)")
_CELLS = ("table-cell", "covered-table-cell")
_LONGEST_TEXT = 40_000
Run = tuple[int, int, list[Cell]]  # first row, how many times it repeats, its cells


def ods_grids(content: Iterable[bytes | str], named_styles: Iterable[bytes] | None = None) -> list[Grid]:
    styles = _Document(set())
    if named_styles is not None:
        styles.walk(named_styles)
    document = _Document(styles.struck_styles)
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


class _Looks:
    """Which of a sheet's cells are struck through or show trailing zeros, and which rows are hidden."""

    def __init__(self) -> None:
        self.struck: dict[int, list[int]] = {}
        self.decimals: dict[tuple[int, int], int] = {}
        self.hidden_rows: set[int] = set()
        self.column_styles: list[str] = []
        self.row_style, self.is_row_hidden = "", False
        self._struck: list[int] = []
        self._decimals: dict[int, int] = {}

    def add_columns(self, attributes: Any) -> None:
        repeats = min(
            _repeats(attributes, "table:number-columns-repeated"),
            limits.MAX_COLUMNS - len(self.column_styles),
        )
        self.column_styles += [attributes.get("table:default-cell-style-name", "")] * repeats

    def start_row(self, attributes: Any) -> None:
        self.row_style = attributes.get("table:default-cell-style-name", "")
        self.is_row_hidden = attributes.get("table:visibility", "visible") != "visible"
        self._struck, self._decimals = [], {}

    def style_at(self, column: int) -> str:
        """Of a cell that names none."""
        return self.row_style or "".join(self.column_styles[column : column + 1])

    def add_cell(self, column: int, shown_number: str, is_struck: bool) -> None:
        if is_struck:
            self._struck.append(column)
        if match := _TRAILING_ZERO.fullmatch(shown_number):
            self._decimals[column] = len(match[1])

    def end_rows(self, rows: range) -> None:
        for row in rows if self._struck or self._decimals or self.is_row_hidden else ():
            if self._struck:
                self.struck[row] = self._struck
            if self.is_row_hidden:
                self.hidden_rows.add(row)
            self.decimals.update({(row, column): places for column, places in self._decimals.items()})


class _Document(Walker):
    def __init__(self, struck_styles: set[str]) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._cells_left = limits.MAX_CELLS
        self._hidden_styles: set[str] = set()
        self.struck_styles = struck_styles
        self._style = ""
        self._looks = _Looks()
        self._has_struck_text = False
        self._runs: list[Run] = []
        self._merges: dict[tuple[int, int], int] = {}
        self._row, self._row_repeats, self._column = 1, 1, 0
        self._cells: list[Cell] = []
        self._cell: Any = None
        self._cell_depth = 0
        self._text, self._paragraphs = "", 0

    def start(self, name: str, attributes: Any) -> None:
        if self._cell is not None:
            self._start_in_cell(name, attributes)
        elif name in _CELLS:
            self._cell, self._cell_depth = attributes, len(self.path)
            self._text, self._paragraphs, self._has_struck_text = "", 0, False
        elif name == "table-row":
            self._row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self._cells, self._column = [], 0
            self._looks.start_row(attributes)
        elif name == "table-column":
            self._looks.add_columns(attributes)
        elif name == "table" and self.path[-1:] == ["spreadsheet"]:
            self._start_sheet(attributes)
        else:
            self._note_style(name, attributes)

    def _start_in_cell(self, name: str, attributes: Any) -> None:
        if name == "p" and len(self.path) == self._cell_depth + 1:
            self._text += "\n" * bool(self._paragraphs)
            self._paragraphs += 1
        elif name == "s":
            self.characters(" " * min(_repeats(attributes, "text:c"), 100))
        elif name in ("tab", "line-break"):
            self.characters("\t" if name == "tab" else "\n")
        elif name == "span" and "annotation" not in self.path:
            self._has_struck_text |= attributes.get("text:style-name") in self.struck_styles

    def _start_sheet(self, attributes: Any) -> None:
        self._runs, self._merges, self._row = [], {}, 1
        self._looks = looks = _Looks()
        grid = Grid(
            partial(_rows, self._runs),
            sheet=printable(attributes.get("table:name", ""), limits.MAX_NAME_LENGTH),
            hidden=attributes.get("table:style-name") in self._hidden_styles,
            merges=self._merges,
            struck=looks.struck,
            hidden_rows=looks.hidden_rows,
            decimals=lambda: looks.decimals,
        )
        self.grids.append(grid)
        if len(self.grids) > limits.MAX_COLUMNS:
            raise Unreadable("The workbook has too many sheets. Save the sheet as CSV.")

    def _note_style(self, name: str, attributes: Any) -> None:
        if name in ("style", "default-style"):
            self._style = attributes.get("style:name", "")
            if attributes.get("style:parent-style-name") in self.struck_styles:
                self.struck_styles.add(self._style)
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif name == "text-properties" and self._style and self.path[-1:] == ["style"]:
            if (line := attributes.get("style:text-line-through-style")) == "none":
                self.struck_styles.discard(self._style)
            elif line:
                self.struck_styles.add(self._style)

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
                self._looks.end_rows(range(self._row, self._row + self._row_repeats))
            self._row += self._row_repeats
            self._cells = []

    def _end_cell(self, is_covered: bool) -> None:
        attributes, self._cell = self._cell, None
        repeats = _repeats(attributes, "table:number-columns-repeated")
        if not is_covered and (value := _value(attributes, self._text)) != "":
            if self._column + repeats > 20_000:
                raise Unreadable(TOO_MANY_CELLS)
            self._cells += [""] * (self._column - len(self._cells)) + [value] * repeats
            if self.struck_styles or self._text[-1:] == "0":
                self._note_looks(attributes, range(self._column, self._column + repeats))
            if (span := _repeats(attributes, "table:number-rows-spanned")) > 1:
                for column in range(self._column, self._column + repeats):
                    self._merges[self._row, column] = self._row + span - 1
        self._column += repeats

    def _note_looks(self, attributes: Any, columns: range) -> None:
        shown_number = self._text if attributes.get("office:value-type") == "float" else ""
        for column in columns:
            style = attributes.get("table:style-name") or self._looks.style_at(column)
            self._looks.add_cell(column, shown_number, self._has_struck_text or style in self.struck_styles)
