"""A table's recognised columns, and the way to parse one."""

from array import array
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from .grid import Cell, Grid, Row, is_blank
from .headers import Header, parse_header
from .model import Column
from .problems import BadCell, Findings


@dataclass
class Table:
    """The cells of each recognised column, with equal cells shared."""

    file: str
    grid: Grid
    findings: Findings
    all_headers: list[str]
    positions: dict[str, int]
    chosen: set[str]  # the fields that the user mapped
    titles: list[Row]
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    labelled_total: set[int] = field(default_factory=set)  # rows with a word such as "Total" in any cell
    lone_cells: dict[int, Cell] = field(default_factory=dict)  # rows with one cell, after a blank row

    def title(self, name: str) -> str:
        return self.all_headers[self.positions[name]] if name in self.positions else ""

    def header(self, name: str) -> Header:
        return parse_header(self.title(name))

    def is_empty(self, name: str) -> bool:
        return all(map(is_blank, self.cells[name]))

    def problem(self, index: int, name: str, message: str) -> None:
        self.findings.problem(self.file, self.rows[index], self.title(name), message)

    def notice(self, message: str) -> None:
        self.findings.notice(f"{self.file}: {message}")

    def reassign(self, name: str, new_name: str | None) -> None:
        """Read a column as another field, or not at all."""
        title, position, cells = self.title(name), self.positions.pop(name), self.cells.pop(name)
        if new_name:
            self.positions[new_name], self.cells[new_name] = position, cells
        shown = self.findings.columns
        if (title, name) in shown:
            shown[title, name] = Column(title, new_name, shown[title, name].examples)

    def drop(self, indexes: Collection[int]) -> None:
        if indexes:
            keep = [index not in indexes for index in range(len(self.rows))]
            self.rows = array("q", compress(self.rows, keep))
            self.cells = {name: list(compress(cells, keep)) for name, cells in self.cells.items()}

    def parse(self, name: str, parser: Callable[[Any], Any], cells: list[Any] | None = None) -> list[Any]:
        """Parse each distinct cell of a column once. A bad cell is reported on each row, and gives None."""
        cells = self.cells[name] if cells is None else cells
        values: dict[Any, Any] = dict.fromkeys(cells)
        faults = {}
        for cell in values:
            try:
                values[cell] = parser(cell)
            except BadCell as fault:
                faults[cell] = str(fault)
        if faults:
            for index, cell in enumerate(cells):
                if cell in faults:
                    self.problem(index, name, faults[cell])
        return list(map(values.__getitem__, cells))
