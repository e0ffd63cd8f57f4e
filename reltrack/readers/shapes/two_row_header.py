"""A header of two rows, in which an upper cell spans the columns below it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from ..grid import Grid, Row, is_blank
from ..headers import MEASURES
from .names import stage_in
from .sheet import Sheet, is_number

_COUNTS = ("trials", "successes", "failures", "result")
Pair = tuple[str, str]


def join_header_rows(sheet: Sheet) -> list[Grid] | None:
    row = sheet.header.row
    if any(top == row - 1 for top, _ in sheet.grid.merges) and sheet.header.is_plain:
        return None  # the merged cells have said which headers span both rows
    if sheet.row_above_results:
        return None
    for top in (row - 1, row):
        pairs = list(zip_longest(sheet.texts(top), sheet.texts(top + 1), fillvalue=""))
        if _is_header(sheet, top, pairs):
            return [_joined(sheet, top, pairs)]
    return None


def _is_header(sheet: Sheet, top: int, pairs: list[Pair]) -> bool:
    tall = [at for at, (upper, lower) in enumerate(pairs) if upper and lower in ("", upper)]
    if len(tall) == len(pairs) or not any(lower for _, lower in pairs):
        return False
    spanned = [
        lower
        for at, (upper, lower) in enumerate(pairs)
        if at and upper in ("", pairs[at - 1][0]) and pairs[at - 1][1]
    ]
    if not any(sheet.field(lower) or stage_in(lower) for lower in spanned):
        return False
    if any(
        text.endswith((":", "：")) or (is_number(text) and not stage_in(text))
        for pair in pairs
        for text in pair
    ):
        return False
    if sheet.fields(upper for upper, _ in pairs) & {"stage"} and any(stage_in(upper) for upper, _ in pairs):
        return False  # a title: "Stage, EVT"
    if top == sheet.header.row and not sheet.header.is_plain:
        return True
    has_cells = [at for at in tall if not all(map(is_blank, sheet.column(at, top + 1)))]
    return any(top == sheet.header.row or sheet.field(pairs[at][0]) for at in has_cells)


def _joined(sheet: Sheet, top: int, pairs: list[Pair]) -> Grid:
    headers, span = [], ""
    for upper, lower in pairs:
        span = (upper or span) if lower else ""
        headers.append(_name(sheet, span, lower) if span and lower != span else lower or upper)

    def rows() -> Iterator[Row]:
        for number, cells in sheet.grid.rows():
            if number != top:
                yield number, [*headers] if number == top + 1 else cells

    merges = {place: end for place, end in sheet.grid.merges.items() if place[0] > top + 1}
    return replace(
        sheet.noting(f"rows {top} and {top + 1} were read as one header."), rows=rows, merges=merges
    )


def _name(sheet: Sheet, upper: str, lower: str) -> str:
    for joined in (f"{upper} {lower}", f"{lower} {upper}"):
        if sheet.field(joined) in MEASURES:
            return joined
    if sheet.field(lower) in _COUNTS:
        return f"{lower} ({upper})"  # "Initial" or "To date" bears on the count
    return lower if sheet.field(lower) else f"{upper} {lower}"
