"""Stages that are numbers, of which only the cell's format tells 1.10 from 1.1."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ..grid import Cell, Grid, Row, is_blank
from .sheet import Sheet, cell_at


def show_digits(sheet: Sheet) -> list[Grid] | None:
    if sheet.grid.sheet is None:
        return None
    columns, rows = _places_of_names(sheet)
    cells = [cell for at in columns for cell in sheet.column(at, sheet.header.row)]
    cells += [cell for number, row in sheet.head if number in rows for cell in row]
    if not any(isinstance(cell, float) for cell in cells):  # 2.0 is the stage "2", however it is shown
        return None
    if not (decimals := sheet.grid.decimals()):
        return _warned(sheet, cells)

    def shown() -> Iterator[Row]:
        for number, row in sheet.grid.rows():
            for at in range(len(row)) if number in rows else columns:
                if places := decimals.get((number, at)):
                    row = [*row[:at], _padded(cell_at(row, at), places), *row[at + 1 :]]
            yield number, row

    return [replace(sheet.grid, rows=shown)]


def _warned(sheet: Sheet, cells: list[Cell]) -> list[Grid] | None:
    """Where no format is known, a 1.1 after 1.9 may have been typed as 1.10."""
    for before, after in pairwise(cell for cell in cells if isinstance(cell, float)):
        if str(before).endswith(".9") and str(after) == f"{str(before)[:-1]}1":
            return [sheet.noting(f"{after} follows {before}. If it is the stage {after}0, enter it as text.")]
    return None


def _places_of_names(sheet: Sheet) -> tuple[list[int], set[int]]:
    """The columns, or else the rows, in which names of stages may stand."""
    header = sheet.header
    if header.is_plain and "stage" in header.fields:
        return [at for at, (name, _) in header.meanings.items() if name == "stage"], set()
    filled = {number: [cell for cell in cells if not is_blank(cell)] for number, cells in sheet.head}
    rows = {number for number, cells in filled.items() if sheet.field(str(cells[0])[:200]) == "stage"}
    if not sheet.is_sample:
        rows |= {number for number, cells in filled.items() if len(cells) == 1}  # titles
        rows |= {min((number for number, cells in filled.items() if len(cells) > 1), default=0)}
    return [], rows


def _padded(cell: Cell, places: int) -> Cell:
    """With its trailing zeros, but never rounded: that could make one stage of two."""
    if not isinstance(cell, float):
        return cell
    text = f"{cell:.{places}f}"
    return text if abs(float(text) - cell) < 1e-9 else cell
