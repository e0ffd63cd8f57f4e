"""What calamine hides of an XLSX cell: errors, formulas never calculated, percentages, padded zeros."""

import re
from collections import defaultdict
from typing import Any
from zipfile import ZipFile

from . import limits
from .archives import chunks
from .grid import NOT_CALCULATED, TOO_MANY_CELLS, Cell, Unusable, error_cell, percent_cell
from .markup import Walker
from .problems import Unreadable

# row -> column -> the cell that replaces calamine's, "%", or the number of digits to pad to
Mark = Unusable | str | int
Marks = dict[int, dict[int, Mark]]
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,8})")
_LITERAL = re.compile(r'"[^"]*"|\\.')


def marked(cells: list[Cell], marks: dict[int, Mark]) -> list[Cell]:
    for column, mark in marks.items():
        cells += [""] * (column + 1 - len(cells))
        cell = cells[column]
        if isinstance(mark, Unusable):
            cells[column] = mark
        elif isinstance(cell, str) and cell.isdecimal():
            cells[column] = cell.zfill(mark) if isinstance(mark, int) else percent_cell(float(cell))
        elif isinstance(cell, float) and mark == "%":
            cells[column] = percent_cell(cell)
    return cells


class _Elements(Walker):
    """The attributes of the elements with the given (parent, name)."""

    def __init__(self, archive: ZipFile, part: str, *wanted: tuple[str, str]) -> None:
        super().__init__()
        self.wanted = wanted
        self.found: dict[str, list[dict[str, str]]] = defaultdict(list)
        if part in archive.namelist():
            self.walk(chunks(archive, part))

    def start(self, name: str, attributes: Any) -> None:
        if self.path and (self.path[-1], name) in self.wanted:
            self.found[name].append({key.rpartition(":")[2]: value for key, value in attributes.items()})
            if len(self.found[name]) > 100_000:
                raise Unreadable("The workbook has too many styles or sheets. Save the sheet as CSV.")


def _style_marks(archive: ZipFile) -> dict[str, Mark]:
    styles = _Elements(archive, "xl/styles.xml", ("numFmts", "numFmt"), ("cellXfs", "xf")).found
    codes = {"9": "0%", "10": "0.00%"} | {
        f.get("numFmtId", ""): f.get("formatCode", "") for f in styles["numFmt"]
    }
    marks: dict[str, Mark] = {}
    for index, style in enumerate(styles["xf"]):
        code = codes.get(style.get("numFmtId", ""), "")
        if "%" in _LITERAL.sub("", code):
            marks[str(index)] = "%"
        elif re.fullmatch("0{2,30}", code):
            marks[str(index)] = len(code)
    return marks


class _Sheet(Walker):
    def __init__(self, styles: dict[str, Mark]) -> None:
        super().__init__()
        self.styles = styles
        self.marks: Marks = defaultdict(dict)
        self.zero_formulas: list[tuple[int, int]] = []
        self.was_calculated = False
        self._row, self._column = 0, -1
        self._cell: Any = {}
        self._value, self._has_formula = "", False

    def start(self, name: str, attributes: Any) -> None:
        if name == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            self._column += 1
            if match := _REFERENCE.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(match[2]), -1
                for letter in match[1]:
                    self._column = (self._column + 1) * 26 + ord(letter) - ord("A")
        elif name == "f":
            self._has_formula = True
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1

    def characters(self, content: str) -> None:
        if self.path[-1] in ("v", "t") and len(self._value) < 40:
            self._value += content[:40]

    def end(self, name: str) -> None:
        if name != "c":
            return
        kind = self._cell.get("t", "n")
        mark: Mark | None = None
        if kind == "e":
            mark = error_cell(self._value)
        elif self._has_formula and not self._value and kind != "str":
            mark = NOT_CALCULATED
        elif kind == "n" and self._value:
            mark = self.styles.get(self._cell.get("s", "0"))
        if self._has_formula and self._value == "0":
            self.zero_formulas.append((self._row, self._column))
        elif self._has_formula and self._value:
            self.was_calculated = True
        if mark:
            if self._row * (self._column + 1) > limits.MAX_CELLS:
                raise Unreadable(TOO_MANY_CELLS)
            self.marks[self._row][self._column] = mark


def _may_have_marks(archive: ZipFile, part: str) -> bool:
    tail = b""
    for chunk in chunks(archive, part):
        if any(sign in tail + chunk for sign in (b"<f>", b"<f ", b":f>", b":f ", b't="e"', b"t='e'")):
            return True
        tail = chunk[-8:]
    return False


def read_marks(archive: ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    book = _Elements(archive, "xl/workbook.xml", ("sheets", "sheet"), ("workbook", "calcPr")).found
    links = _Elements(archive, "xl/_rels/workbook.xml.rels", ("Relationships", "Relationship")).found
    targets = {link.get("Id"): link.get("Target", "") for link in links["Relationship"]}
    parts = {name.casefold(): name for name in archive.namelist()}
    styles = _style_marks(archive)
    sheets: dict[str, _Sheet] = {}
    for about in book["sheet"]:
        target = targets.get(about.get("id"), "").lstrip("/").removeprefix("xl/")
        part = parts.pop(f"xl/{target}".casefold(), None)
        if part and (styles or _may_have_marks(archive, part)):
            sheets[about.get("name", "")] = sheet = _Sheet(styles)
            sheet.walk(chunks(archive, part))
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    asks = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book["calcPr"])
    if asks and not any(sheet.was_calculated for sheet in sheets.values()):
        for sheet in sheets.values():
            for row, column in sheet.zero_formulas:
                sheet.marks[row][column] = NOT_CALCULATED
    return {name: dict(sheet.marks) for name, sheet in sheets.items()}
