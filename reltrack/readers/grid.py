"""The rows of cells that text files and workbooks both become."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from .problems import BadCell


@dataclass(frozen=True)
class Unusable:
    """A workbook cell that holds no value to trust, such as #DIV/0!."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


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
