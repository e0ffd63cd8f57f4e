"""Rows as a stream of CSV, in the UTF-8 with a byte order mark that Excel recognises.

The text is that of the csv module, but made a column at a time, which takes less than half as long.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from types import NoneType
from typing import Any

from django.utils import timezone

from reltrack.exports.table import CHUNK_ROWS, FORMULA_STARTS, Cell, looks_like_formula

_NEEDS_QUOTES = re.compile('[,"\r\n]')
_HOLDS_FORMULA = re.compile(
    f"\0'*[{re.escape(''.join(FORMULA_STARTS))}]"
)  # Among cells that each follow a NUL.
_AS_TEXT: dict[type, Callable[[Any], str]] = {
    NoneType: lambda _: "",
    str: lambda text: f"'{text}" if looks_like_formula(text) else text,
    bool: lambda flag: "yes" if flag else "no",
    Decimal: lambda number: f"{number.normalize():f}",
    float: lambda number: f"{Decimal(repr(number)).normalize():f}",
    datetime: lambda moment: f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S}",
}


def stream_csv(name: str, headers: Sequence[str], rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8 + _lines([list(headers)])
    while chunk := list(islice(rows, CHUNK_ROWS)):
        yield _lines(chunk)


def _lines(rows: list[list[Cell]]) -> bytes:
    columns = map(_column, zip(*rows, strict=True))
    return "\r\n".join([*map(",".join, zip(*columns, strict=True)), ""]).encode()


def _column(cells: Sequence[Any]) -> Iterable[str]:
    types = set(map(type, cells))
    if types == {int}:
        return map(str, cells)
    if types == {str}:
        joined = "\0" + "\0".join(cells)
        if not (_NEEDS_QUOTES.search(joined) or _HOLDS_FORMULA.search(joined)):
            return cells
    # Each distinct value once, except where equal cells may be written differently, as True and 1 are.
    if types - {NoneType} in (set(), {int}, {str}, {bool}, {date}, {Decimal}):
        return map({cell: _text(cell) for cell in set(cells)}.__getitem__, cells)
    return map(_text, cells)


def _text(cell: Cell) -> str:
    text = _AS_TEXT.get(type(cell), str)(cell)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
