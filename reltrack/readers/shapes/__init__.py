"""Reshape what a lab wrote into plain tables: one header row, then one row a record.

A shape looks at a grid's first rows. It returns None if it does not apply, or else the grids to read instead.
"""

from collections.abc import Callable, Mapping

from ..grid import Grid
from ..header_row import HeaderRow, Schema, filled_rows, find_header
from ..model import ReadOptions, stage_key
from ..problems import Findings, Unreadable
from .read_points import read_points
from .result_columns import drop_tallies, split_result_columns
from .sections import read_sections
from .sheet import Sheet, listed
from .sheets import Tab, choose_sheets
from .shown_digits import show_digits
from .side_by_side import split_side_by_side
from .spaces import split_at_spaces
from .stacked_lists import join_stacked_lists
from .stage_in_header import split_by_header
from .tick_columns import read_ticks
from .transposed import turn
from .two_lists import join_lists
from .two_row_header import join_header_rows

SHAPES: list[Callable[[Sheet], list[Grid] | None]] = [
    show_digits,
    split_at_spaces,
    join_stacked_lists,
    join_lists,
    split_side_by_side,
    join_header_rows,
    turn,
    split_by_header,
    drop_tallies,
    read_points,
    split_result_columns,
    read_ticks,
    read_sections,
]


def plain_tables(
    file: str, grids: list[Grid], schema: Schema, options: ReadOptions, findings: Findings
) -> list[HeaderRow]:
    """The tables to read from a workbook's sheets, or from a text split at each delimiter that it may have."""
    mapping = {stage_key(header): name for header, name in (options.columns or {}).items()}
    sheets = [Sheet(found, schema, options, mapping) for found in _headers(grids, schema, mapping)]
    if not sheets:
        for grid in grids:
            next(filled_rows(grid), None)  # raises if the grid is unreadable rather than empty
        raise Unreadable("The file is empty.")
    if sheets[0].grid.sheet is not None:
        tabs = [Tab(sheet.grid.sheet or "", _reshaped(sheet)) for sheet in sheets]
        tables = choose_sheets(file, tabs, options, findings)
    else:
        best = max(sheets, key=lambda sheet: sheet.header.score)
        tables = max(
            map(_reshaped, [best] if best.header.is_plain else sheets), key=lambda t: t[0].header.score
        )
    if tables[0].is_sample and (options.sheet != "*" or tables[0].grid.adds_stage):
        tables = _of_one_stage(file, tables, options, findings)
    return [table.header for table in tables]


def _headers(grids: list[Grid], schema: Schema, mapping: Mapping[str, str]) -> list[HeaderRow]:
    """A text is only tried as a single column, which is slow to rule out, if no delimiter gives a table."""
    found = [find_header(grid, schema, mapping) for grid in grids if not grid.is_one_column]
    if not any(header and header.is_plain for header in found):
        found[:0] = (find_header(grid, schema, mapping) for grid in grids if grid.is_one_column)
    return list(filter(None, found))


def _reshaped(sheet: Sheet) -> list[Sheet]:
    """The sheet after every shape that applies; or as it was, if they lead to nothing that can be read."""
    tables = [sheet]
    if sheet.is_ordinary:
        return tables
    for shape in SHAPES:
        tables = [new for table in tables for new in _apply(shape, table)]
    is_nearer = tables and (tables[0].header.score[0] or tables[0].header.score >= sheet.header.score)
    return tables if is_nearer else [sheet]


def _apply(shape: Callable[[Sheet], list[Grid] | None], sheet: Sheet) -> list[Sheet]:
    grids = None if sheet.grid.doubt else shape(sheet)
    return [sheet] if grids is None else list(filter(None, map(sheet.of, grids)))


def _of_one_stage(file: str, tables: list[Sheet], options: ReadOptions, findings: Findings) -> list[Sheet]:
    """A sample is of one stage: pooling several would hide the growth between them."""
    firsts = [next(iter(table.stages()), "") for table in tables]
    names = {stage_key(name): name for name in firsts if name}
    if len(names) < 2 or tables[0].grid.doubt:
        return tables
    wanted = stage_key(options.stage or "")
    if wanted not in names:
        message = f"{file} holds the stages {listed(names.values())}. Which of them is the sample from?"
        findings.ask("stage", message, [(name, name) for name in names.values()])
        raise Unreadable
    findings.notice(f"{file}: of {listed(names.values())}, only {listed([names[wanted]])} was read.")
    return [table for table in tables if wanted in map(stage_key, table.stages())]
