"""Rows as a stream of CSV, in the UTF-8 with a byte order mark that Excel recognises."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any

from django.utils import timezone

from reltrack.exports.table import CHUNK_ROWS, Cell, looks_like_formula

# The csv module writes the other types as they should be: None blank, a date as 2026-12-31.
_AS_TEXT: dict[type, Callable[[Any], str]] = {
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
    text = io.StringIO()
    csv.writer(text).writerows(
        [as_text(cell) if (as_text := _AS_TEXT.get(type(cell))) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode()
