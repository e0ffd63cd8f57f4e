"""Rows as a stream of CSV, in the UTF-8 with a byte order mark that Excel recognises."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from types import NoneType
from typing import Any

from django.utils import timezone

from reltrack.exports.table import CHUNK_ROWS, Cell, looks_like_formula

# The csv module writes the other types as they should be: None blank, an integer in full.
_AS_TEXT: dict[type, Callable[[Any], str]] = {
    str: lambda text: f"'{text}" if looks_like_formula(text) else text,
    bool: lambda flag: "yes" if flag else "no",
    Decimal: lambda number: f"{number.normalize():f}",
    float: lambda number: f"{Decimal(repr(number)).normalize():f}",
    date: date.isoformat,
    datetime: lambda moment: f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S}",
}


def stream_csv(name: str, headers: Sequence[str], rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8 + _lines([list(headers)])
    while chunk := list(islice(rows, CHUNK_ROWS)):
        yield _lines(chunk)


def _lines(rows: list[list[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(zip(*map(_column, zip(*rows, strict=True)), strict=True))
    return text.getvalue().encode()


def _column(cells: Sequence[Cell]) -> Iterable[Cell]:
    """Most columns repeat a few values, and each of those is converted once."""
    types = set(map(type, cells)) - {NoneType}
    if types <= {int}:
        return cells
    if types in ({str}, {bool}, {date}, {Decimal}):  # Elsewhere equal cells may differ, as True and 1 do.
        return map({cell: _cell(cell) for cell in set(cells)}.__getitem__, cells)
    return map(_cell, cells)


def _cell(cell: Cell) -> Cell:
    return as_text(cell) if (as_text := _AS_TEXT.get(type(cell))) else cell
