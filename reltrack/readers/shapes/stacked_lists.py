"""A life sample with its failures under one title, and below them its survivors under another."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..grid import Cell, Grid, Row, is_blank
from ..headers import parse_header, unit_of
from ..problems import Unreadable
from .rebuild import moved
from .sheet import Sheet, count_filled, is_number, listed
from .two_lists import STATUS, status_in, value_header


def join_stacked_lists(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    if not sheet.is_sample or ("status" in header.fields and len(header.fields) > 1):
        return None
    if not _titles(row for row in sheet.head if row[0] <= header.row + 1):
        return None
    titles = _titles(sheet.grid.rows())
    if {status_in(title) for title in titles.values()} != {"F", "S"}:
        return None
    if len({unit_of(parse_header(title)) for title in titles.values()} - {None}) > 1:
        raise Unreadable(f"The lists {listed(titles.values())} are in different units. Use one for both.")
    own = header.headers if header.score[1] and header.row not in titles else None
    top = min(titles)
    headers: list[Cell] = [*(own or [value_header(sheet, titles[top])])]

    def rows() -> Iterator[Row]:
        status = ""
        yield top, [STATUS, *headers]
        for number, cells in sheet.rows_below(top - 1):
            if number in titles:
                status = status_in(titles[number]) or ""
            elif [str(cell).strip() for cell in cells] != own:
                yield number, [status if count_filled(cells) else "", *cells]

    if any(is_number(cell) for number, cells in sheet.head if number < top for cell in cells):
        return None  # values that belong to neither list
    grid = sheet.noting(f"the rows {listed(titles.values())} were read as saying which units failed.")
    return [replace(moved(grid, rows, lambda at: at + 1), ends_mid_line=False)]


def _titles(rows: Iterable[Row]) -> dict[int, str]:
    lone = ((number, cells) for number, cells in rows if count_filled(cells) == 1)
    texts = ((number, str(cell).strip()) for number, cells in lone for cell in cells if not is_blank(cell))
    return {number: text for number, text in texts if not is_number(text) and status_in(text[:200])}
