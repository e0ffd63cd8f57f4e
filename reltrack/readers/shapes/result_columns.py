"""A column of results for each stage; or for each test of a unit, which looks the same."""

from dataclasses import replace

from ..grid import Cell, Grid, is_blank
from ..headers import MEASURES, parse_header
from ..words import NO_VERDICT, STATISTICS, TOTALS
from .names import stage_in, stages_in
from .rebuild import Part, folded, split
from .sheet import Sheet, is_nothing, is_number, is_pass, is_result, listed, word


def split_result_columns(sheet: Sheet) -> list[Grid] | None:
    row = sheet.row_above_results or _row_of_stages(sheet)
    if row is None:
        return None
    headers = sheet.headers_at(row)
    columns = {at: text for at, text in enumerate(headers) if _holds_results(sheet, row, at, text)}
    if len(columns) < 2 or "result" in sheet.fields(text for text in headers if not stage_in(text)):
        return None
    shared = {at: text for at, text in enumerate(headers) if at not in columns}
    has_stage = "stage" in sheet.fields(shared.values())
    titles = list(columns.values())
    stages = None if has_stage else stages_in(titles)
    answer = sheet.options.result_columns or ("stages" if stages else None)
    if sheet.is_sample and not stages:
        return None
    if answer == "unit":
        grid = sheet.noting(f"each row was read as one trial, failed if any of {listed(titles)} failed.")
        return [folded(sheet, grid, row, list(columns), ["Result"], _worst)]
    if answer == "stages":
        stages = stages or {title: title for title in titles}
        shared = {at: text for at, text in shared.items() if sheet.field(text) != "stage"}
        grid = sheet.noting(f"the columns were read as the stages {listed(stages.values())}.")
    else:
        stages = {}
        doubt = ("result_columns", f"{listed(titles)} each hold results. What is one trial?")
        grid = sheet.noting(f"each cell under {listed(titles)} was read as one trial.")
        grid = replace(grid, doubt=None if answer else doubt)
        shared = {at: text for at, text in shared.items() if sheet.field(text) != "record_id"}
    parts = [Part({at: _header(sheet, text)}, stages.get(text, "")) for at, text in columns.items()]
    return split(sheet, grid, row, shared, parts)


def _row_of_stages(sheet: Sheet) -> int | None:
    """A header that names stages, whatever their cells hold: ones and zeros, "2/30", or a sample's lives."""
    header = sheet.header
    if header.score[0] and header.score[1] and not (sheet.is_sample and any(map(stage_in, header.headers))):
        return None
    rows = (number for number, _ in sheet.head[:10])
    return next(
        (n for n in rows if sum(bool(stage_in(t)) and not t[0].isdigit() for t in sheet.texts(n) if t) > 1),
        None,
    )


def _holds_results(sheet: Sheet, row: int, at: int, header: str) -> bool:
    if not header or sheet.is_ignored(header):
        return False
    return bool(stage_in(header)) or (not sheet.field(header) and any(map(is_result, sheet.column(at, row))))


def _header(sheet: Sheet, title: str) -> str:
    if not sheet.is_sample:
        return "Result"
    return f"Value ({remark})" if (remark := parse_header(title).remark) else "Value"


def _worst(cells: list[Cell]) -> list[list[Cell]]:
    """A failure, or a word that is not known and so will be refused; else no verdict; else a pass."""
    given = [cell for cell in cells if not is_nothing(cell)]
    given.sort(key=lambda cell: (is_pass(cell), word(cell) in NO_VERDICT, not is_result(cell)))
    return [given[:1] or [""]]


def drop_tallies(sheet: Sheet) -> list[Grid] | None:
    """Rows such as "Failed, 2, 1" and "Yield, 50%, 75%", below the results."""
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
