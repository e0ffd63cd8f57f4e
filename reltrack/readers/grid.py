"""The rows of cells that text files and workbooks both become."""

import datetime
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from . import limits
from .problems import BadCell

TOO_MANY_CELLS = (
    f"The workbook spans more than {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells. "
    "Delete stray cells far from the table, or save the sheet as CSV."
)


@dataclass(frozen=True)
class Unusable:
    """A workbook cell that holds no value to trust, such as #DIV/0!."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


NOT_CALCULATED = Unusable(
    "=…", "The formula has no stored value. Open the workbook in a spreadsheet program and save it again."
)


def error_cell(shown: str) -> Unusable:
    return Unusable(shown, f"The cell holds the error {shown[:20]}.")


def percent_cell(number: float) -> str:
    """As the user sees it, so that 100% is never a count of 1."""
    return f"{number * 100:.10g}%"


# Whole numbers are text; a float is a workbook's number with a fraction, so its decimal mark is not in doubt.
Cell = str | float | datetime.date | datetime.timedelta | Unusable
Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Grid:
    """A sheet, or a text file split at one delimiter. `rows()` starts afresh, and gives each row's number."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    delimiter: str | None = None
    ends_mid_line: bool = False
    merges: Mapping[tuple[int, int], int] = field(default_factory=dict)  # (top row, column) -> bottom row
    is_one_column: bool = False  # the text does not hold the delimiter
    struck: Mapping[int, Collection[int]] = field(default_factory=dict)  # row -> its struck-through columns
    hidden_rows: Collection[int] = ()
    # (row, column) -> the decimal places shown. A function, as it costs another pass through the sheet.
    decimals: Callable[[], Mapping[tuple[int, int], int]] = dict
    # What reshaping leaves for whoever reads this grid. Most sheets are reshaped, but not all are read.
    notices: tuple[str, ...] = ()
    doubt: tuple[str, str] | None = None  # an option, and the question that it answers
    adds_stage: bool = False  # the first column is not the user's
    turned: Mapping[str, int] = field(default_factory=dict)  # of a transposed table: header -> user's row

    def locate(self, row: int, header: str) -> tuple[int, str]:
        """The row and column in which the user sees a cell."""
        return (self.turned[header], column_name(row - 1)) if header in self.turned else (row, header)


def column_name(position: int) -> str:
    """A, B, ... Z, AA, as spreadsheets have them."""
    before, letter = divmod(position, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)


def cell_at(cells: list[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else ""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, Unusable):
        raise BadCell(cell.reason)
    if isinstance(cell, float):
        return f"{Decimal(f'{cell:.15g}'):f}"
    return str(cell)
