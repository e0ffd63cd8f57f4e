"""A table's recognised columns, and the way to parse one."""

from array import array
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

from .grid import Cell, Grid, Row, cell_at, is_blank
from .headers import Header, parse_header
from .model import Column, stage_key
from .problems import BadCell, Findings

SAMPLE = 200  # rows enough to rule a pattern out, so that a long and clean table is left cheaply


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
    ignored: set[str] = field(default_factory=set)  # the headers that the user set aside, as `stage_key`
    used: set[str] = field(default_factory=set)  # headers that are no field, but have been accounted for
    seen: dict[int, set[Cell]] = field(default_factory=dict)  # see `distinct`
    _sample: list[list[Cell]] | None = None

    @property
    def unread(self) -> dict[str, int]:
        """Header -> position, of the columns that are no field."""
        read = set(self.positions.values())
        return {
            title: position
            for position, title in enumerate(self.all_headers)
            if title and position not in read and stage_key(title) not in self.ignored
        }

    def sample(self, position: int) -> list[Cell]:
        """The first cells of any column."""
        if self._sample is None:
            self._sample = list(islice(self._grid_rows(), SAMPLE))
        return [cell_at(cells, position) for cells in self._sample]

    def distinct(self, position: int) -> set[Cell]:
        """The values of a column from top to bottom; or only its first ones, if it has hundreds."""
        return self.seen.get(position) or set(self.sample(position))

    def texts(self, position: int, whole: bool = False) -> list[str]:
        return [str(cell).strip() for cell in (self.column if whole else self.sample)(position)]

    def column(self, position: int) -> list[Cell]:
        """All cells of any column. A long table is walked again, so look at `sample` first."""
        if len(self.rows) <= SAMPLE:
            return self.sample(position)
        return [cell_at(cells, position) for cells in self._grid_rows()]

    def _grid_rows(self) -> Iterator[list[Cell]]:
        rows = self.grid.rows()
        for wanted in self.rows:
            yield next(cells for number, cells in rows if number == wanted)

    def adopt(self, name: str, title: str, cells: list[Cell]) -> None:
        """Read an unread column as a field."""
        self.positions[name], self.cells[name] = self.all_headers.index(title), cells
        if shown := self.findings.columns.get((title, None)):
            self.findings.columns[title, None] = Column(title, name, shown.examples)

    def add_column(self, name: str, title: str, cells: list[Cell]) -> None:
        """Add a field that was worked out from others."""
        self.all_headers = [*self.all_headers, title]
        self.adopt(name, title, cells)
        self.positions[name] = len(self.all_headers) - 1

    def title(self, name: str) -> str:
        return self.all_headers[self.positions[name]] if name in self.positions else ""

    def header(self, name: str) -> Header:
        return parse_header(self.title(name))

    def is_empty(self, name: str) -> bool:
        return all(map(is_blank, self.cells[name]))

    def problem(self, index: int, name: str, message: str) -> None:
        """`name` is a field, or the header of an unread column."""
        title = self.title(name) if name in self.positions else name
        self.findings.problem(self.file, *self.grid.locate(self.rows[index], title), message)

    def notice(self, message: str) -> None:
        self.findings.notice(f"{self.file}: {message}")

    def reassign(self, name: str, new_name: str | None) -> None:
        """Read a column as another field, or not at all."""
        title, position, cells = self.title(name), self.positions.pop(name), self.cells.pop(name)
        self.used.add(title)
        if new_name:
            self.positions[new_name], self.cells[new_name] = position, cells
        shown = self.findings.columns
        if (title, name) in shown:
            shown[title, name] = Column(title, new_name, shown[title, name].examples)

    def drop(self, indexes: Collection[int]) -> None:
        if indexes:
            keep = [index not in indexes for index in range(len(self.rows))]
            self._sample = None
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
