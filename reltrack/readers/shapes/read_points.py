"""A column for each time at which the units were checked: "168 h", "336 h", "504 h"."""

import re
from functools import partial

from ..grid import Cell, Grid, is_blank
from ..headers import parse_header, unit_of
from ..units import UNIT_WORDS
from ..words import NO_VERDICT
from .rebuild import folded
from .sheet import Sheet, is_nothing, is_pass, listed, word

_POINT = re.compile(r"(\D*?)(\d(?:[\d.,' ]*\d)?)[ (\[]*([^\W\d]*)\D*")


def read_points(sheet: Sheet) -> list[Grid] | None:
    row = sheet.row_above_results
    if row is None:
        return None
    headers = sheet.headers_at(row)
    points = _points(sheet, row, headers)
    if len(points) < 2:
        return None
    unit = next(iter(points.values()))[1]
    has_one_unit = all(own == unit for _, own in points.values())
    times = [time if has_one_unit else f"{time} {own}" for time, own in points.values()]
    digits = [re.sub(r"\D", "", time).zfill(20) for time in times]
    if has_one_unit and digits == sorted(digits, reverse=True):  # the latest stands first
        points, times = dict(reversed(points.items())), times[::-1]
    is_meter = _has_meters(sheet, row, headers)
    notice = (
        f"{listed(headers[at] for at in points)} were read as read points of one test. Each unit ran until "
        "it was first found failed, or else to its last read point."
    )
    name = f"{'Cumulative time' if is_meter else 'Time'} ({unit})"
    return [
        folded(
            sheet,
            sheet.noting(notice),
            row,
            list(points),
            [name, "Result"],
            partial(_readings, times, is_meter),
        )
    ]


def _points(sheet: Sheet, row: int, headers: list[str]) -> dict[int, tuple[str, str]]:
    """Position -> time and unit. Bare numbers take the unit of a cell above them."""
    above = next(filter(None, (unit_of(parse_header(text)) for text in sheet.texts(row - 1))), None)
    points = {}
    for at, text in enumerate(headers):
        if (match := _POINT.fullmatch(text)) and not sheet.is_ignored(text):
            unit = UNIT_WORDS.get(word(match[3])) if match[3] else above
            if unit:
                points[at] = (match[2], unit)
    return points


def _has_meters(sheet: Sheet, row: int, headers: list[str]) -> bool:
    """Can each reading be a record? Else a unit's last reading, which gives the same totals, stands for all."""
    fields = [sheet.field(text) for text in headers]
    if (
        sheet.is_sample
        or sheet.options.kind == "pass_fail"
        or "record_id" in fields
        or "serial" not in fields
    ):
        return False
    at = fields.index("serial")
    serials = [
        cells[at] if at < len(cells) else ""
        for _, cells in sheet.rows_below(row)
        if not all(map(is_blank, cells))
    ]
    return len(set(serials) - {""}) == len(serials)


def _readings(times: list[str], is_meter: bool, cells: list[Cell]) -> list[list[Cell]]:
    readings: list[list[Cell]] = []
    for time, cell in zip(times, cells, strict=True):
        if is_nothing(cell) or (readings and word(cell) in NO_VERDICT):
            continue
        readings.append([time, "pass" if is_pass(cell) else cell])
        if not is_pass(cell) and word(cell) not in NO_VERDICT:
            break
    return (readings if is_meter else readings[-1:]) or [["", ""]]
