"""What calamine hides of an XLSX cell: errors, formulas never calculated, number formats, strike-through."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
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
_SIGNS_OF_MARKS = (b"<f>", b"<f ", b":f>", b":f ", b't="e"', b"t='e'", b"<strike", b":strike")
_DECIMALS = re.compile(r"[#0,]*\.(0{1,9})(?:_.)?(?:;.*)?")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?hidden=["'](?:1|true)[^<>]*>""")
_ROW_NUMBER = re.compile(rb"""\sr=["']([0-9]{1,8})""")


@dataclass(frozen=True)
class Looks:
    """What is known of a sheet beside its values. The last three are as in `Grid`."""

    marks: Marks = field(default_factory=dict)
    struck: Mapping[int, set[int]] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()
    decimals: Callable[[], Mapping[tuple[int, int], int]] = dict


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


class _StruckItems(Walker):
    """The places of those children of `parent`, fonts or shared strings, in which anything is struck through."""

    def __init__(self, archive: ZipFile, part: str, parent: str) -> None:
        super().__init__()
        self.parent, self._place = parent, -1
        self.places: set[str] = set()
        if part in archive.namelist() and _holds(archive, part, b"<strike", b":strike"):
            self.walk(chunks(archive, part))

    def start(self, name: str, attributes: Any) -> None:
        if self.path[-1:] == [self.parent]:
            self._place += 1
        elif self.parent in self.path and _is_strike(name, attributes):
            self.places.add(str(self._place))


def _is_strike(name: str, attributes: Any) -> bool:
    return name == "strike" and attributes.get("val", "1") in ("1", "true")


class _Styles:
    """What each cell style, by its index, does to a cell."""

    def __init__(self, archive: ZipFile) -> None:
        styles = _Elements(archive, "xl/styles.xml", ("numFmts", "numFmt"), ("cellXfs", "xf")).found
        codes = {"2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0.00%"} | {
            f.get("numFmtId", ""): f.get("formatCode", "") for f in styles["numFmt"]
        }
        struck_fonts = _StruckItems(archive, "xl/styles.xml", "fonts").places
        self.struck_strings = _StruckItems(archive, "xl/sharedStrings.xml", "sst").places
        self.struck = {
            str(at) for at, style in enumerate(styles["xf"]) if style.get("fontId") in struck_fonts
        }
        self.marks: dict[str, Mark] = {}
        self.decimals: dict[str, Mark] = {}
        for index, style in enumerate(styles["xf"]):
            code = _LITERAL.sub("", whole := codes.get(style.get("numFmtId", ""), ""))
            if "%" in code:
                self.marks[str(index)] = "%"
            elif re.fullmatch("0{2,30}", whole):
                self.marks[str(index)] = len(code)
            elif match := _DECIMALS.fullmatch(code):
                self.decimals[str(index)] = len(match[1])


class _Sheet(Walker):
    """Walks a sheet. A number whose style is in `formats` gets that mark."""

    def __init__(self, styles: _Styles, formats: dict[str, Mark]) -> None:
        super().__init__()
        self.styles, self.formats = styles, formats
        self.struck: dict[int, set[int]] = defaultdict(set)
        self._is_struck = False
        self.marks: Marks = defaultdict(dict)
        self.zero_formulas: list[tuple[int, int]] = []
        self.was_calculated = False
        self._row, self._column = 0, -1
        self._cell: Any = {}
        self._value, self._has_formula = "", False

    def start(self, name: str, attributes: Any) -> None:
        if name == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            self._is_struck = attributes.get("s", "0") in self.styles.struck
            self._column += 1
            if match := _REFERENCE.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(match[2]), -1
                for letter in match[1]:
                    self._column = (self._column + 1) * 26 + ord(letter) - ord("A")
        elif name == "f":
            self._has_formula = True
        elif name == "strike":
            self._is_struck |= _is_strike(name, attributes)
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
            mark = self.formats.get(self._cell.get("s", "0"))
        if self._has_formula and self._value == "0":
            self.zero_formulas.append((self._row, self._column))
        elif self._has_formula and self._value:
            self.was_calculated = True
        if self._value and (self._is_struck or (kind == "s" and self._value in self.styles.struck_strings)):
            self.struck[self._row].add(self._column)
        if mark:
            if self._row * (self._column + 1) > limits.MAX_CELLS:
                raise Unreadable(TOO_MANY_CELLS)
            self.marks[self._row][self._column] = mark


def _holds(archive: ZipFile, part: str, *signs: bytes) -> bool:
    tail = b""
    for chunk in chunks(archive, part):
        text = tail + chunk
        if any(sign in text for sign in signs):
            return True
        tail = chunk[-8:]
    return False


def _hidden_rows(archive: ZipFile, part: str) -> frozenset[int]:
    """By a search, as walking the XML would take longer than all the rest of reading it."""
    rows: set[int] = set()
    tail = b""
    for chunk in chunks(archive, part):
        text, tail = tail + chunk, chunk[-500:]
        if b"hidden=" in text:
            rows.update(int(r[1]) for tag in _HIDDEN_ROW.findall(text) if (r := _ROW_NUMBER.search(tag)))
        if len(rows) > limits.MAX_ROWS:
            raise Unreadable(TOO_MANY_CELLS)
    return frozenset(rows)


def _decimals(archive: ZipFile, part: str, styles: _Styles) -> dict[tuple[int, int], int]:
    sheet = _Sheet(styles, styles.decimals)
    if styles.decimals:
        sheet.walk(chunks(archive, part))
    marks = ((row, column, mark) for row, columns in sheet.marks.items() for column, mark in columns.items())
    return {(row, column): mark for row, column, mark in marks if isinstance(mark, int)}


def read_looks(archive: ZipFile) -> dict[str, Looks]:
    """The looks of each sheet, by its name."""
    book = _Elements(archive, "xl/workbook.xml", ("sheets", "sheet"), ("workbook", "calcPr")).found
    links = _Elements(archive, "xl/_rels/workbook.xml.rels", ("Relationships", "Relationship")).found
    targets = {link.get("Id"): link.get("Target", "") for link in links["Relationship"]}
    parts = {name.casefold(): name for name in archive.namelist()}
    styles = _Styles(archive)
    has_styles = styles.marks or styles.struck or styles.struck_strings
    sheets: dict[str, tuple[str, _Sheet]] = {}
    for about in book["sheet"]:
        target = targets.get(about.get("id"), "").lstrip("/").removeprefix("xl/")
        if part := parts.pop(f"xl/{target}".casefold(), None):
            sheets[about.get("name", "")] = part, (sheet := _Sheet(styles, styles.marks))
            if has_styles or _holds(archive, part, *_SIGNS_OF_MARKS):
                sheet.walk(chunks(archive, part))
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    asks = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book["calcPr"])
    if asks and not any(sheet.was_calculated for _, sheet in sheets.values()):
        for _, sheet in sheets.values():
            for row, column in sheet.zero_formulas:
                sheet.marks[row][column] = NOT_CALCULATED
    return {
        name: Looks(
            dict(sheet.marks),
            dict(sheet.struck),
            _hidden_rows(archive, part),
            partial(_decimals, archive, part, styles),
        )
        for name, (part, sheet) in sheets.items()
    }
