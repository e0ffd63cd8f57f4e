"""The ways in which a shape makes new grids. Rows keep the numbers that the user sees."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from .. import limits
from ..body import too_long
from ..extra_rows import is_totals_label
from ..grid import Cell, Grid, Row, is_blank
from ..problems import Unreadable
from .names import stage_in
from .sheet import Sheet, cell_at, count_filled, is_nothing

STAGE = "Stage"


def moved(grid: Grid, rows: Callable[[], Iterator[Row]], place: Callable[[int], int | None]) -> Grid:
    """The grid with other rows. `place` says where each column's merges and strike-throughs go."""
    merges = {(top, to): end for (top, at), end in grid.merges.items() if (to := place(at)) is not None}
    struck = {
        row: {to for at in columns if (to := place(at)) is not None} for row, columns in grid.struck.items()
    }
    return replace(grid, rows=rows, merges=merges, struck=struck)


def with_stage(grid: Grid, header_row: int, stage: str | Callable[[int], str]) -> Grid:
    """The grid with a first column that names the stage of each row, by the row's number."""
    stage_of = stage if callable(stage) else lambda _: stage

    def rows() -> Iterator[Row]:
        header: list[Cell] = []
        for number, cells in grid.rows():
            header = cells if number == header_row else header
            if cells == header:
                yield number, [STAGE, *cells]
            else:
                yield number, [stage_cell(cells, stage_of(number)) if number > header_row else "", *cells]

    return replace(moved(grid, rows, lambda at: at + 1), adds_stage=True)


def stage_cell(cells: list[Cell], stage: str) -> Cell:
    """The stage; but a blank row stays blank, and a totals row shows its label where totals rows have it."""
    label = next((cell for cell in cells if not is_blank(cell)), "")
    return label if label == "" or is_totals_label(label, stage) else stage


@dataclass(frozen=True)
class Part:
    """The columns of one table among several: position -> header. `added` has cells that all its rows share."""

    own: dict[int, str]
    stage: str = ""
    added: tuple[tuple[str, str], ...] = ()  # (header, cell)


def split(
    sheet: Sheet, grid: Grid, header_row: int, shared: dict[int, str], parts: Sequence[Part]
) -> list[Grid]:
    """A grid for each part, with the shared columns, and the rows that have anything in its own."""
    tables: list[list[Row]] = [
        [(header_row, [*shared.values(), *part.own.values(), *(header for header, _ in part.added)])]
        for part in parts
    ]
    work, rows_left = 0, limits.MAX_ROWS
    cost = sum(len(shared) + len(part.own) for part in parts)
    for number, cells in checked_rows(sheet, header_row):
        common = [cell_at(cells, at) for at in shared]
        if count_filled(cells) == count_filled(common) == 1 and any(stage_in(str(c)[:200]) for c in common):
            message = "This row heads a stage, in a table that is also split across. Give the stage a column."
            raise Unreadable(message, number)
        for part, table in zip(parts, tables, strict=True):
            own = [cell_at(cells, at) for at in part.own]
            if not all(map(is_nothing, own)):
                table.append((number, [*common, *own, *(cell for _, cell in part.added)]))
                rows_left -= 1
        work += cost
        if rows_left < 0 or work > limits.MAX_CELLS:
            raise Unreadable(
                f"As one plain table, this has more than {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} "
                "cells. Send it in parts."
            )
    grids = []
    for part, table in zip(parts, tables, strict=True):
        places = {at: to for to, at in enumerate([*shared, *part.own])}
        one = moved(grid, partial(iter, table), places.get)
        grids.append(with_stage(one, header_row, part.stage) if part.stage else one)
    return grids


def checked_rows(sheet: Sheet, header_row: int) -> Iterator[Row]:
    """The rows below a header, for a shape that picks columns and so would hide a row that is too long."""
    width = max(len(cells) for number, cells in sheet.head if number <= header_row)
    for number, cells in sheet.rows_below(header_row):
        if sheet.grid.sheet is None and not all(map(is_blank, cells[width:])):
            raise Unreadable(too_long(len(cells), width), number)
        yield number, cells


def folded(
    sheet: Sheet,
    grid: Grid,
    header_row: int,
    columns: Sequence[int],
    headers: Sequence[str],
    fold: Callable[[list[Cell]], Sequence[Sequence[Cell]]],
) -> Grid:
    """The grid with `headers` in place of `columns`. Of their cells in a row, `fold` makes one row or more."""
    old = sheet.headers_at(header_row)
    kept = [at for at in range(len(old)) if at not in columns]

    def rows() -> Iterator[Row]:
        yield header_row, [*(old[at] for at in kept), *headers]
        for number, cells in checked_rows(sheet, header_row):
            common = [cell_at(cells, at) for at in kept]
            for new in fold([cell_at(cells, at) for at in columns]):
                yield number, [*common, *new]

    places = {at: to for to, at in enumerate(kept)} | dict.fromkeys(columns, len(kept))
    return moved(grid, rows, places.get)
