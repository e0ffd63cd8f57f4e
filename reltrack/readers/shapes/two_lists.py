"""A life sample with its failures in one list and its survivors in another."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import zip_longest

from ..grid import Grid, column_name
from ..headers import parse_header, unit_of
from ..problems import quote
from ..vocabulary import any_of, fold
from .rebuild import Part, split
from .sheet import Sheet, is_nothing, is_number

STATUS = "Failed or suspended"
_SURVIVED = re.compile(any_of("lists", "survived"))
_FAILED = re.compile(any_of("lists", "failed"))
_WHOLE_PART = re.compile(r"[0-9]{1,18}")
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
    row = _header_row(sheet)
    headers = sheet.texts(row)
    lists = _sort_columns(sheet, row, headers)
    failed, survived = lists["F"], lists["S"]
    if not all(len(one.values) == 1 and len(one.counts) < 2 for one in (failed, survived)):
        return None
    if lists[None].values or _may_be_counts(sheet, row, headers, [*failed.values, *survived.values]):
        return None  # one list, with columns that flag or count its rows
    parts = []
    for status, one in (("F", failed), ("S", survived)):
        own = {at: headers[at] for at in one.others} | dict.fromkeys(one.counts, "Count")
        own[one.values[0]] = value_header(sheet, headers[one.values[0]])
        parts.append(Part(own, added=((STATUS, status),)))
    names = [f"{quote(headers[at])} in column {column_name(at)}" for at in (*failed.values, *survived.values)]
    grid = sheet.noting(f"{names[0]} was read as a list of failures, and {names[1]} as one of survivors.")
    return split(sheet, grid, row, {at: headers[at] for at in lists[None].others}, parts)


def _header_row(sheet: Sheet) -> int:
    """The row that was found, if it names a value; or else the one above the first numbers."""
    if sheet.header.score[0] and sheet.header.score[1]:
        return sheet.header.row
    first = next((n for n, cells in sheet.head if all(is_number(c) or is_nothing(c) for c in cells)), 0)
    return max((number for number, _ in sheet.head if number < first), default=0)


def _sort_columns(sheet: Sheet, row: int, headers: list[str]) -> dict[str | None, _List]:
    """A column is of the list that it or the cell above it names, or else of that of its left neighbour."""
    lists: dict[str | None, _List] = defaultdict(_List)
    titles = upper if sum(map(bool, upper := sheet.texts(row - 1))) > 1 else []
    status = None
    for at, (text, title) in enumerate(zip_longest(headers, titles, fillvalue="")):
        status = (status_in(title) or status_in(text) or status) if text else None
        name = sheet.field(text)
        if name in ("serial", "note", "stage"):
            lists[status].others.append(at)
        elif name == "count" or (_COUNT.search(fold(text)) and not unit_of(parse_header(text))):
            lists[status].counts.append(at)
        elif (name == "value" or status_in(text)) and not sheet.is_ignored(text):
            cells = [cell for cell in sheet.column(at, row) if not is_nothing(cell)]
            lists[status].values += [at] * all(map(is_number, cells[:1]))
    return lists


def _may_be_counts(sheet: Sheet, row: int, headers: list[str], columns: list[int]) -> bool:
    """Under a bare "Suspended", numbers that are all 0 or 1, or all below the other list's, are no lives."""
    numbers = [
        [int(match[0]) for cell in sheet.column(at, row) if (match := _WHOLE_PART.search(str(cell)))]
        for at in columns
    ]
    is_bare = [sheet.field(headers[at]) != "value" for at in columns]
    return any(
        is_bare[one]
        and max(numbers[one], default=0) < max(2, 0 if is_bare[other] else min(numbers[other], default=0))
        for one, other in ((0, 1), (1, 0))
    )


def value_header(sheet: Sheet, header: str) -> str:
    if sheet.field(header) == "value":
        return header
    parsed = parse_header(header)
    return f"Value ({unit})" if (unit := unit_of(parsed) or parsed.remark) else "Value"
