"""A column for each result, with a tick in one of them."""

from collections.abc import Sequence
from functools import lru_cache, partial

from ..grid import Cell, Grid, Unusable
from ..problems import quote
from ..vocabulary import words_for
from ..words import NO, NO_VERDICT, UNFINISHED, YES
from .rebuild import folded
from .sheet import Sheet, is_nothing, is_number, is_result, listed, word

_TICKS = words_for("ticks", "tick") | YES
_RESULTS = {"successes": "pass", "failures": "fail"}


def read_ticks(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    results = {at: _RESULTS[name] for at, (name, _) in header.meanings.items() if name in _RESULTS}
    if sorted(results.values()) != ["fail", "pass"] or not header.fields.isdisjoint(("trials", "result")):
        return None
    if not _are_ticks(*(sheet.column(at, header.row) for at in results)):
        return None
    results |= {at: text for at, text in enumerate(header.headers) if word(text) in NO_VERDICT | UNFINISHED}
    names = [header.headers[at] for at in results]
    grid = sheet.noting(f"a tick under {listed(names)} was read as the row's result.")
    fold = partial(_result, names, list(results.values()))
    return [folded(sheet, grid, header.row, list(results), ["Result"], fold)]


def _are_ticks(left: list[Cell], right: list[Cell]) -> bool:
    """Numbers are counts, unless each row has a 1 beside a blank."""
    if any((_is_tick(cell) or is_result(cell)) and not is_number(cell) for cell in (*left, *right)):
        return True
    rows = [(word(one), word(other)) for one, other in zip(left, right, strict=True) if one or other]
    return ("", "1") in rows and all(sorted(row) == ["", "1"] for row in rows[:-1])  # the last may be a total


@lru_cache(maxsize=256)
def _is_tick(cell: Cell) -> bool:
    return word(cell) in _TICKS


def _result(names: Sequence[str], results: Sequence[str], cells: list[Cell]) -> list[list[Cell]]:
    marked = [at for at, cell in enumerate(cells) if not is_nothing(cell) and word(cell) not in NO]
    if not marked:
        return [[""]]
    if len(marked) > 1:
        return [[Unusable("?", f"The row has marks under {listed(names[at] for at in marked)}. Keep one.")]]
    (at,) = marked
    if _is_tick(cells[at]):
        return [[results[at]]]
    if is_result(cells[at]):
        return [[cells[at]]]
    return [[Unusable(str(cells[at]), f"{quote(cells[at])} under {quote(names[at])} is not a tick.")]]
