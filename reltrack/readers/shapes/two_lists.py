"""A life sample with its failures in one list and its survivors in another."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from ..grid import Grid, is_blank
from ..headers import parse_header, unit_of
from ..vocabulary import any_of, fold
from ..words import NO, YES
from .rebuild import Part, split
from .sheet import Sheet, is_nothing, is_number, word

STATUS = "Failed or suspended"
_SURVIVED = re.compile(any_of("lists", "survived"))
_FAILED = re.compile(any_of("lists", "failed"))
_COUNT = re.compile(any_of("lists", "count"))


@dataclass
class _List:
    values: list[int] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)


def status_in(title: str) -> str | None:
    """F or S, if a header or title speaks of failures or of survivors, but not of both."""
    rest, survived = _SURVIVED.subn("", fold(title))
    failed = bool(_FAILED.search(rest))
    return None if failed == bool(survived) else "F" if failed else "S"


def join_lists(sheet: Sheet) -> list[Grid] | None:
    if not sheet.is_sample:
        return None
    row = max((n for n, _ in sheet.head if n < _first_numbers(sheet)), default=0)
    headers = sheet.texts(row)
    lists = _sort_columns(sheet, row, headers)
    if not all(len(one.values) == 1 and len(one.counts) < 2 for one in lists.values()):
        return None
    if "stage" in sheet.fields(headers) and not all(one.others for one in lists.values()):
        return None
    parts = []
    for status, one in lists.items():
        own = {
            at: headers[at] for at in one.others if sheet.field(headers[at]) in ("serial", "note", "stage")
        }
        own |= {one.values[0]: value_header(sheet, headers[one.values[0]])} | dict.fromkeys(
            one.counts, "Count"
        )
        parts.append(Part(own, added=((STATUS, status),)))
    failed, survived = (headers[one.values[0]] for one in lists.values())
    grid = sheet.noting(f'"{failed}" was read as a list of failures, and "{survived}" as one of survivors.')
    return split(sheet, grid, row, {}, parts)


def _first_numbers(sheet: Sheet) -> int:
    rows = (number for number, cells in sheet.head if all(is_number(c) or is_nothing(c) for c in cells))
    return (
        min(next(rows, sheet.header.row + 1), sheet.header.row + 1)
        if sheet.header.score[1]
        else next(rows, 0)
    )


def _sort_columns(sheet: Sheet, row: int, headers: list[str]) -> dict[str, _List]:
    """A column belongs to the list that it or the cell above it names, or else to that of its left neighbour."""
    lists = {"F": _List(), "S": _List()}
    status = None
    for at, (text, above) in enumerate(zip_longest(headers, sheet.texts(row - 1), fillvalue="")):
        status = (
            (status_in(above) if sum(map(bool, sheet.texts(row - 1))) > 1 else None)
            or status_in(text)
            or status
        )
        cells = [cell for cell in sheet.column(at, row) if not is_blank(cell)]
        if not text:
            status = None
        elif sheet.is_ignored(text):
            continue
        elif not status:
            if sheet.field(text) in ("value", "status"):
                return {"F": _List(), "S": _List()}  # one list, with columns that flag or count its rows
        elif sheet.field(text) == "count" or (_COUNT.search(fold(text)) and not unit_of(parse_header(text))):
            lists[status].counts.append(at)
        elif _holds_values(sheet, text, [word(cell) for cell in cells]):
            lists[status].values.append(at)
        else:
            lists[status].others.append(at)
    return lists


def _holds_values(sheet: Sheet, header: str, words: list[str]) -> bool:
    is_flags = all(text in YES or text in NO for text in words) and sheet.field(header) != "value"
    return (
        (sheet.field(header) == "value" or bool(status_in(header)))
        and not is_flags
        and all(map(is_number, words[:1]))
    )


def value_header(sheet: Sheet, header: str) -> str:
    if sheet.field(header) == "value":
        return header
    parsed = parse_header(header)
    return f"Value ({unit})" if (unit := unit_of(parsed) or parsed.remark) else "Value"
