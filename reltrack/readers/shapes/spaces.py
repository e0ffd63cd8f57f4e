"""Text with spaces between its columns, as scripts print it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from .. import limits
from ..grid import Cell, Grid, Row
from ..numbers import split_unit
from ..problems import Unreadable
from .sheet import Sheet, is_number

_WIDE = re.compile(r'"[^"]*"|\S+(?: \S+)*')  # cells that are two or more spaces apart
_NARROW = re.compile(r'"[^"]*"|\S+')
_RULE = re.compile(r"[-=_+ ]*")
Span = tuple[int, int]


def split_at_spaces(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    if (
        sheet.grid.delimiter != "\t"
        or len(header.headers) > 1
        or any(len(cells) > 1 for _, cells in sheet.head)
    ):
        return None
    if header.score[0] and any(weakness < 2 for _, weakness in header.meanings.values()):
        return None  # one column, such as "Test result"
    lines = [(number, str(cells[0])) for number, cells in sheet.head if not _RULE.fullmatch(str(cells[0]))]
    for pattern in (_WIDE, _NARROW):
        for index, (number, line) in enumerate(lines[:-1]):
            if _is_header(sheet, pattern, line, [text for _, text in lines[index + 1 : index + 4]]):
                return [_split(sheet, number, [match.span() for match in pattern.finditer(line)], pattern)]
    return None


def _is_header(sheet: Sheet, pattern: re.Pattern[str], line: str, below: list[str]) -> bool:
    names = [name.strip('"') for name in pattern.findall(line)]
    if not 2 <= len(names) <= limits.MAX_COLUMNS or any(map(is_number, names[:1])):
        return False
    fits = [len(names) in (len(pattern.findall(text)), len(_NARROW.findall(text))) for text in below]
    is_named = len(sheet.fields(names)) > 1 or (pattern is _WIDE and all(fits))
    return is_named and any(fits) and not split_unit(below[0].strip())[1]


def _split(sheet: Sheet, header_row: int, columns: list[Span], pattern: re.Pattern[str]) -> Grid:
    def rows() -> Iterator[Row]:
        for number, cells in sheet.grid.rows():
            line = "  ".join(map(str, cells))
            if _RULE.fullmatch(line):
                yield number, []
            else:
                yield number, [line] if number < header_row else _cells(number, line, columns, pattern)

    return replace(
        sheet.noting("the columns were told apart by the spaces between them."), rows=rows, delimiter=" "
    )


def _cells(number: int, line: str, columns: list[Span], pattern: re.Pattern[str]) -> list[Cell]:
    """A row with a blank cell is only read if its other cells stand under their headers."""
    found = list(pattern.finditer(line))
    texts: list[Cell] = [match[0].strip('"') for match in found]
    if len(found) >= len(columns):
        return texts
    under = [
        [at for at, (start, end) in enumerate(columns) if start < m.end() and m.start() < end] for m in found
    ]
    cells = {places[0]: text for places, text in zip(under, texts, strict=True) if len(places) == 1}
    if pattern is _WIDE and len(cells) == len(found):
        return [cells.get(at, "") for at in range(len(columns))]
    if len(words := _NARROW.findall(line)) == len(columns):
        return [text.strip('"') for text in words]
    if len(found) == 1:
        return texts
    message = (
        "The row has fewer cells than the header, and the spaces do not show which is blank. Save it as CSV."
    )
    raise Unreadable(message, number)
