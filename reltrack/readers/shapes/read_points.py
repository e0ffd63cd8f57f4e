"""A column for each time at which the units were checked: "168 h", "336 h", "504 h"."""

import re
from functools import partial

from ..grid import Cell, Grid, Unusable, is_blank
from ..headers import parse_header, unit_of
from ..units import UNIT_WORDS
from ..words import NO_VERDICT
from .rebuild import folded
from .sheet import Sheet, cell_at, is_nothing, is_pass, is_result, listed, word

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
    overall = [at for at, text in enumerate(headers) if sheet.field(text) == "result" and at not in points]
    if sheet.is_sample:
        names = ["Last seen working", name, "Result"]
        return [
            folded(sheet, sheet.noting(notice), row, [*points, *overall], names, partial(_interval, times))
        ]
    fold = partial(_readings, times, is_meter)
    return [folded(sheet, sheet.noting(notice), row, [*points, *overall], [name, "Result"], fold)]


def _points(sheet: Sheet, row: int, headers: list[str]) -> dict[int, tuple[str, str]]:
    """Position -> time and unit. Bare numbers take the unit of a cell above them, or of a timed product."""
    above = next(filter(None, (unit_of(parse_header(text)) for text in sheet.texts(row - 1))), None)
    if not above and sheet.options.kind == "timed" and "2" not in headers:  # 1, 2, 3 number the checks
        above = sheet.options.time_unit or "hours"
    points = {}
    for at, text in enumerate(headers):
        if (match := _POINT.fullmatch(text)) and not sheet.is_ignored(text):
            unit = UNIT_WORDS.get(word(match[3])) if match[3] else not match[1].strip("Tt=@ ") and above
            if unit:
                points[at] = (match[2], unit)
    return points


def _has_meters(sheet: Sheet, row: int, headers: list[str]) -> bool:
    """Can each reading be a record? Else a unit's last reading, which gives the same totals, stands for all."""
    fields = [sheet.field(text) for text in headers]
    if sheet.options.kind == "pass_fail" or "record_id" in fields or "serial" not in fields:
        return False
    at = fields.index("serial")
    serials = [cell_at(cells, at) for _, cells in sheet.rows_below(row) if not all(map(is_blank, cells))]
    return len(set(serials) - {""}) == len(serials)


def _readings(times: list[str], is_meter: bool, cells: list[Cell]) -> list[list[Cell]]:
    """`cells` has one for each time, and then any overall result."""
    readings: list[list[Cell]] = []
    for time, cell in zip(times, cells, strict=False):
        if is_nothing(cell) or (readings and word(cell) in NO_VERDICT):
            continue
        readings.append([time, "pass" if is_pass(cell) else cell])
        if not is_pass(cell) and word(cell) not in NO_VERDICT:
            break
    if readings and is_pass(readings[-1][1]) and any(is_result(c) and not is_pass(c) for c in cells):
        readings[-1][1] = Unusable("?", "The unit failed overall, but at none of the read points.")
    return (readings if is_meter else readings[-1:]) or [["", ""]]


def _interval(times: list[str], cells: list[Cell]) -> list[list[Cell]]:
    """A unit's last reading, after the one that it passed before."""
    *earlier, last = _readings(times, True, cells)
    return [[next((time for time, result in reversed(earlier) if result == "pass"), ""), *last]]
