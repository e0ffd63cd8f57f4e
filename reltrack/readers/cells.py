"""Spread cells that hold several facts over plain columns, before the table's layout is chosen."""

from . import limits
from .grid import Cell, is_blank
from .model import ReadOptions
from .problems import Unreadable, printable, quote
from .ratios import spread_ratios
from .remarks import mode_as_result, split_remark
from .table import Table
from .words import FAIL, PASS, UNFINISHED

_OUTCOMES = ("result", "event", "failures", "successes")
_DITTOS = {'"', "''", "〃", "”", "„", "同上", "ditto", "Ditto", "dito", "idem"}


def spread_cells(table: Table, options: ReadOptions) -> None:
    spread_ratios(table, options)
    for name in ("result", "event"):
        if name in table.cells:
            _spread_remarks(table, name)
    if "failure_mode" not in table.cells or "time" not in table.cells or options.kind == "pass_fail":
        return
    if any(name in table.cells for name in _OUTCOMES):
        _notice_suspensions_with_modes(table)
    else:
        _results_from_modes(table)


def repeat_at_dittos(table: Table, options: ReadOptions) -> None:
    for name in ("stage", "serial", "lab", "date"):
        if not _DITTOS.isdisjoint(cells := table.cells.get(name, [])):
            for index in range(1, len(cells)):
                cells[index] = cells[index - (cells[index] in _DITTOS)]


def _spread_remarks(table: Table, name: str) -> None:
    """A failure's remark is its mode, unless the row has one. Any other remark is a note."""
    cells = table.cells[name]
    split = {cell: parts for cell in dict.fromkeys(cells) if (parts := split_remark(cell))[1]}
    if not split:
        return
    modes, notes = (list(table.cells.get(field) or [""] * len(cells)) for field in ("failure_mode", "note"))
    for index, cell in enumerate(cells):
        if cell in split:
            word, remark = split[cell]
            if word in FAIL and is_blank(modes[index]):
                modes[index] = printable(remark, limits.MAX_NAME_LENGTH)
            else:
                notes[index] = remark if is_blank(notes[index]) else f"{remark}; {notes[index]}"
    for field, column in (("failure_mode", modes), ("note", notes)):
        if field in table.cells:
            table.cells[field] = column
        elif any(column):
            table.add_column(field, table.title(name), column)
    if passes := [quote(cell) for cell, (word, _) in split.items() if word in PASS]:
        table.notice(f"{len(passes):,} result(s) with a remark count as passes: {', '.join(passes[:5])}.")


def _notice_suspensions_with_modes(table: Table) -> None:
    """A test may have been suspended because the unit broke."""
    results = table.cells.get("result", [])
    if suspended := {cell for cell in set(results) if split_remark(cell)[0] in UNFINISHED}:
        for row, result, mode in zip(table.rows, results, table.cells["failure_mode"], strict=True):
            if result in suspended and mode_as_result(mode) == "fail":
                table.notice(
                    f"row {row} names the mode {quote(mode)}, but as {quote(result)} it is no failure."
                )


def _results_from_modes(table: Table) -> None:
    """A column that names what broke, or says "Suspended", is the result as well."""
    modes = table.cells["failure_mode"]
    results: dict[Cell, Cell] = {mode: mode_as_result(mode) for mode in dict.fromkeys(modes)}
    if "suspended" not in results.values():
        message = (
            'No column says which rows are failures. Add "result" or "failures", or write "suspended" '
            "here for each unit that did not fail."
        )
        raise Unreadable(message, column=table.title("failure_mode"))
    table.add_column("result", table.title("failure_mode"), [results[mode] for mode in modes])
    table.cells["failure_mode"] = ["" if results[mode] == "suspended" else mode for mode in modes]
    failed = ", ".join([quote(mode) for mode, result in results.items() if result == "fail"][:10])
    table.notice(f"each row that names a failure mode counts as a failure: {failed or 'none does'}.")
