"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from . import limits
from .grid import Grid, Row
from .problems import Unreadable

_SEP_LINE = re.compile(rb'"?sep=([^\r\n"])"?[,;\t ]*(?:[\r\n]|$)', re.IGNORECASE)
_SPACE_AFTER_QUOTE = re.compile(rb'(?<=[^"\s,;|])" +(?=[,;\t|\r\n]|$)')
_CODE_FENCE = re.compile(rb"```\w*(?=[\r\n])")
_LONG_LINE = 1_000_000


def delimited_grids(utf8: bytes) -> list[Grid]:
    """One grid for each delimiter that the text may have. Whoever knows the headers chooses among them."""
    for start in range(0, len(utf8) - _LONG_LINE, _LONG_LINE):
        if all(utf8.find(end, start, start + _LONG_LINE) < 0 for end in (b"\n", b"\r")):
            raise Unreadable(f"A line is longer than {_LONG_LINE:,} characters, so this is not a table.")
    if max(utf8.count(b"\n"), utf8.count(b"\r")) > limits.MAX_ROWS + limits.MAX_TITLE_ROWS:
        raise Unreadable(f"The file has more than {limits.MAX_ROWS:,} rows. Send it in parts.")
    if fenced := _CODE_FENCE.match(utf8):
        utf8 = utf8[fenced.end() :].rstrip().removesuffix(b"```")
    declared = _SEP_LINE.match(utf8)
    if declared and declared[1].isascii():
        delimiters = [declared[1].decode()]
    else:
        head = utf8[:100_000]
        # The tab always, and first: it is also how a single column with decimal commas is read.
        delimiters = ["\t", *(mark for mark in ";,|" if mark.encode() in head)]
    cut = not utf8.endswith((b"\n", b"\r"))
    return [
        Grid(
            partial(_rows, utf8, mark, bool(declared), _has_space_before_quote(utf8, mark)),
            delimiter=mark,
            ends_mid_line=cut,
            is_one_column=mark.encode() not in utf8,
        )
        for mark in delimiters
    ]


def _has_space_before_quote(utf8: bytes, delimiter: str) -> bool:
    return (
        delimiter != " " and b' "' in utf8 and bool(re.search(re.escape(delimiter.encode()) + b' +"', utf8))
    )


def _rows(utf8: bytes, delimiter: str, skip_first: bool, spaced: bool) -> Iterator[Row]:
    done = 0
    # Strict quoting, because an unclosed quote would swallow the rows below it. The second pass
    # forgives spaces after a closing quote.
    for forgiving in (False, True):
        data = _SPACE_AFTER_QUOTE.sub(b'"', utf8) if forgiving else utf8
        lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        reader: Any = csv.reader(lines, delimiter=delimiter, skipinitialspace=spaced, strict=True)
        line = 0
        try:
            for cells in reader:
                first, line = line + 1, reader.line_num
                if line > done and not (skip_first and first == 1):
                    yield first, cells
            return
        except csv.Error as error:
            done = line
            if forgiving:
                message = f"A quotation mark is unclosed or misplaced, or a cell is too long ({error})."
                raise Unreadable(message, line + 1) from None
