"""XLSX, XLSB and XLS workbooks."""

import datetime
import io
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from . import calamine_worker, limits
from .archives import chunks
from .grid import TOO_MANY_CELLS, Grid, Row
from .problems import Unreadable, printable
from .xlsx_marks import Looks, Marks, marked, read_looks

_DIMENSION = re.compile(rb"<(?:\w+:)?dimension\b[^<>]*?(?:/>|>\s*</(?:\w+:)?dimension>)")


class _Damaged(Unreadable):
    """Calamine could not make sense of the workbook."""


def excel_grids(data: bytes, xlsx: ZipFile | None) -> list[Grid]:
    try:
        sheets = _run_calamine(data)
    except _Damaged:
        if not xlsx:
            raise
        sheets = _run_calamine(_without_dimensions(xlsx))
    all_looks = read_looks(xlsx) if xlsx else {}
    grids = []
    for name, is_hidden, merges, batches in sheets:
        looks = all_looks.get(name, Looks())
        grid = Grid(
            partial(_rows, batches, looks.marks),
            sheet=printable(name, limits.MAX_NAME_LENGTH),
            hidden=is_hidden,
            merges={(top + 1, left): bottom + 1 for (top, left), (bottom, _) in merges if bottom > top},
            struck=looks.struck,
            hidden_rows=looks.hidden_rows,
            decimals=looks.decimals,
        )
        grids.append(grid)
    return grids


def _without_dimensions(xlsx: ZipFile) -> bytes:
    """Some programs state a sheet's size as "A0" or the like. Excel ignores it, but calamine gives up."""
    copy = io.BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in dict.fromkeys(xlsx.namelist()):
            with archive.open(name, "w") as member:
                for index, chunk in enumerate(chunks(xlsx, name)):
                    member.write(chunk if index else _DIMENSION.sub(b"", chunk, count=1))
    return copy.getvalue()


def _run_calamine(data: bytes) -> list[tuple[Any, ...]]:
    bounds = (limits.MAX_CELLS, limits.MAX_ROWS, limits.MAX_WORKBOOK_MEMORY)
    # -P keeps this folder off the path, where our numbers.py would hide Python's.
    command = [sys.executable, "-P", calamine_worker.__file__, *map(str, bounds)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise Unreadable("The workbook takes too long to open. Save the sheet as CSV.") from None
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    if done.returncode == calamine_worker.HAS_PASSWORD:
        raise Unreadable("The workbook has a password. Save it without one.")
    if done.returncode == calamine_worker.TOO_LARGE or re.search(rb"(?i)memory|limit exceeded", done.stderr):
        raise Unreadable(f"{TOO_MANY_CELLS} If it is small, it is damaged.")
    raise _Damaged("The workbook is damaged, or is not a spreadsheet. Open it and save it again.")


def _rows(batches: list[bytes], marks: Marks) -> Iterator[Row]:
    number = 0
    for batch in batches:
        for cells in pickle.loads(batch):
            number += 1
            if datetime.time in map(type, cells):
                cells = [_elapsed(cell) if isinstance(cell, datetime.time) else cell for cell in cells]
            yield number, marked(cells, marks[number]) if number in marks else cells
    # Calamine does not see rows that hold only formulas without values.
    for later in sorted(row for row in marks if row > number):
        yield later, marked([], marks[later])


def _elapsed(time: datetime.time) -> datetime.timedelta:
    return datetime.datetime.combine(datetime.date.min, time) - datetime.datetime.min
