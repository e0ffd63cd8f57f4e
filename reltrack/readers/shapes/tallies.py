"""Rows such as "Failed, 2, 1" and "Yield, 50%, 75%", below several columns of results."""

from dataclasses import replace

from ..grid import Cell, Grid, is_blank
from ..headers import MEASURES
from ..words import STATISTICS, TOTALS
from .sheet import Sheet, is_number, word


def drop_tallies(sheet: Sheet) -> list[Grid] | None:
    if (row := sheet.row_above_results) is None:
        return None
    tallies = {number for number, cells in sheet.rows_below(row) if _is_tally(sheet, cells)}
    if not tallies:
        return None
    grid = sheet.noting(
        f"{len(tallies)} row(s) that tally the results, from row {min(tallies)} on, were left out."
    )
    return [replace(grid, rows=lambda: (each for each in sheet.grid.rows() if each[0] not in tallies))]


def _is_tally(sheet: Sheet, cells: list[Cell]) -> bool:
    label, *others = [cell for cell in cells if not is_blank(cell)] or [""]
    if not others or not all(map(is_number, others)):
        return False
    return word(label) in TOTALS or word(label) in STATISTICS or sheet.field(word(label)) in MEASURES
