"""The rows below a header."""

from collections import defaultdict
from collections.abc import Iterator

from .extra_rows import TOTALS_SPELLINGS
from .grid import Cell, is_blank
from .headers import MEASURES, field_of
from .model import stage_key
from .problems import Unreadable
from .table import Table


class Body:
    """Walks a table's rows once. It notes in the table their numbers, and which may be totals or footnotes."""

    def __init__(self, table: Table, header_row: int) -> None:
        self.table, self.header_row = table, header_row
        positions, headers = table.positions, table.all_headers
        last = max(positions.values())
        self.width = max(last, *(position for position, header in enumerate(headers) if header), 0) + 1
        self.keys = [stage_key(header) for header in headers[: self.width]]
        # A column that is seldom blank and has few values tells most cheaply that a row is an ordinary one.
        self.probed = next((positions[n] for n in ("failures", "event", *MEASURES) if n in positions), last)
        self.ordinary: set[Cell] = set()  # of that column's cells
        self.ends_in_measure = any(positions.get(name) == self.width - 1 for name in MEASURES)
        self.sizes: dict[int, int] = defaultdict(int)  # cells in a row -> rows
        self.shifted: list[tuple[int, int]] = []
        self.after_gap = False

    def rows(self) -> Iterator[list[Cell]]:
        """Each row, as wide as the header, without blank rows and repeats of the header."""
        table, width, probed, ordinary = self.table, self.width, self.probed, self.ordinary
        skips_blank_rows = table.grid.sheet is not None
        previous, last_size = self.header_row, 0
        for number, cells in table.grid.rows():
            if number <= self.header_row:
                continue
            size = len(cells)
            if size < width:
                cells = cells + [""] * (width - size)
            if cells[probed] not in ordinary and self._is_blank_or_header(number, cells):
                continue
            if self.after_gap or (skips_blank_rows and number > previous + 1):
                self._look_after_gap(number, cells)
            if size > width and not self._accept_long_row(number, cells):
                continue
            if not TOTALS_SPELLINGS.isdisjoint(cells):
                table.labelled_total.add(number)
            previous, last_size = number, size
            self.sizes[size] += 1
            table.rows.append(number)
            yield cells
        self._check_shifted_rows()
        self._check_last_row(previous, last_size)

    def _is_blank_or_header(self, number: int, cells: list[Cell]) -> bool:
        probe = cells[self.probed]
        if probe and stage_key(str(probe)) not in ("", self.keys[self.probed]):
            if len(self.ordinary) < 10_000:
                self.ordinary.add(probe)
            return False
        if is_blank(cells[0]) and all(map(is_blank, cells)):
            self.after_gap = True
            return True
        if probe and [stage_key(str(cell)) for cell in cells[: self.width]] == self.keys:
            self.table.notice(f"row {number} repeats the header, and was left out.")
            return True
        return False

    def _look_after_gap(self, number: int, cells: list[Cell]) -> None:
        filled = {cell for cell in cells[self.table.grid.adds_stage :] if not is_blank(cell)}
        self.after_gap = len(filled) == 1
        if self.after_gap:
            self.table.lone_cells[number] = filled.pop()
        elif str(cells[self.probed]).strip() and not any(str(cell).strip()[0].isdigit() for cell in filled):
            fields = {field_of(str(cell)) for cell in filled} - {""}
            if len(fields) == len(filled) and not fields.isdisjoint(("trials", "time", "result")):
                message = (
                    "A second table begins here, with other headers. Give both the same, or send each alone."
                )
                raise Unreadable(message, number)

    def _accept_long_row(self, number: int, cells: list[Cell]) -> bool:
        is_too_long = len(cells) > len(self.table.all_headers) and self.table.grid.sheet is None
        if not all(map(is_blank, cells[self.width :])):
            if is_too_long:
                self._report_long_row(number, len(cells))
                return False
            self.table.notice("cells in columns without a header were not read.")
        elif is_too_long and not self.ends_in_measure and not is_blank(cells[self.width - 1]):
            self.shifted.append((number, len(cells)))
        return True

    def _check_shifted_rows(self) -> None:
        """An unquoted 1,234 pushes a row's cells along, and an empty last cell over the edge."""
        if self.sizes[len(self.table.all_headers)]:
            for number, size in self.shifted:
                self._report_long_row(number, size)

    def _check_last_row(self, number: int, size: int) -> None:
        table = self.table
        is_data = number not in table.labelled_total and number not in table.lone_cells
        is_short = size < self.width and self.sizes[size] == 1 < len(table.rows)
        if table.grid.ends_mid_line and is_short and is_data:
            message = "The last row is shorter than the others and has no line ending. Was the file cut off?"
            table.findings.problem(table.file, number, "", message)

    def _report_long_row(self, number: int, size: int) -> None:
        table, added = self.table, self.table.grid.adds_stage
        table.findings.problem(table.file, number, "", too_long(size - added, len(table.all_headers) - added))


def too_long(size: int, width: int) -> str:
    return (
        f"The row has {size} cells and the header has {width}. A value that holds the delimiter needs "
        "quotation marks."
    )
