"""A run's length from its start and its end: two moments, or two readings of a meter."""

import datetime
import re
from functools import cache

from ..columns import date_order, decimal_mark
from ..dates import parse_date
from ..grid import Cell, Unusable, is_blank, text_of
from ..headers import parse_header, unit_of
from ..model import ReadOptions
from ..numbers import EXACT, parse_number
from ..problems import BadCell, quote
from ..table import Table
from ..units import UNIT_WORDS
from .cues import says, without

_TIME_OF_DAY = re.compile(
    r"(上午|下午|午前|午後)? ?(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:(z|utc|gmt)|([+-])(\d\d):?(\d\d)?$)?"
)
_NUMBER = re.compile(r"[\d\s']+(?:[.,]\d+)?|\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+")
_DAY = datetime.timedelta(days=1)


def subtract_start_from_end(table: Table, options: ReadOptions) -> None:
    has = table.cells
    is_timed = options.kind == "timed" or (not options.kind and not {"trials", "result"} & has.keys())
    if not is_timed or any(name in has and not table.is_empty(name) for name in ("time", "cumulative_time")):
        return
    titles = table.unread | ({table.title("date"): table.positions["date"]} if "date" in has else {})
    starts, ends = ([title for title in titles if _is_moment(title, cue)] for cue in ("start", "end"))
    if not starts or not ends:
        return
    first, last = ([table.column(titles[title]) for title in side] for side in (starts, ends))
    numbers = [cell for cell in first[0] + last[0] if not is_blank(cell)]
    header = f"{ends[-1]} − {starts[-1]}"
    if 2 * sum(bool(_NUMBER.fullmatch(str(cell).strip())) for cell in numbers) > len(numbers):
        unit = unit_of(parse_header(starts[0])) or unit_of(parse_header(ends[0]))
        if not unit and not says(header, "meter"):
            return  # perhaps a spreadsheet's day numbers
        lengths = _differences(table, first[0], last[0], options)
    else:
        unit, lengths = None, _durations(table, first, last, options)
    table.add_column("time", f"End less start ({unit})" if unit else "End less start", lengths)
    table.used.update(starts + ends)
    table.notice(f"each run's length is {quote(ends[-1])} less {quote(starts[-1])}.")


def _is_moment(title: str, cue: str) -> bool:
    rest = without(parse_header(title).name, cue, "moment", "meter", "reading")
    return says(title, cue) and all(word in UNIT_WORDS or word == "mileage" for word in rest.split())


def _differences(table: Table, starts: list[Cell], ends: list[Cell], options: ReadOptions) -> list[Cell]:
    table.cells["readings"] = starts + ends
    decimal = decimal_mark(table, (), ["readings"], options)
    del table.cells["readings"]

    def difference(start: Cell, end: Cell) -> Cell:
        try:
            length = EXACT.subtract(parse_number(end, decimal), parse_number(start, decimal))
        except BadCell as fault:
            return Unusable("", str(fault))
        return float(length) if length >= 0 else _backwards(start, end)

    return list(map(difference, starts, ends))


def _backwards(start: Cell, end: Cell) -> Cell:
    return Unusable("", f"The end, {quote(end)}, is before the start, {quote(start)}.")


def _durations(
    table: Table, first: list[list[Cell]], last: list[list[Cell]], options: ReadOptions
) -> list[Cell]:
    """Each side is one column, or a column of dates and one of times of day."""
    cells = [cell for column in first + last for cell in column]
    order = date_order(table, cells, options)
    read = cache(lambda cell: _day_and_time(cell, order))
    days: list[Cell] = []

    def duration(start: tuple[Cell, ...], end: tuple[Cell, ...]) -> Cell:
        days.append("")
        try:
            (day, time), (end_day, end_time) = (_joined(list(map(read, side))) for side in (start, end))
        except BadCell as fault:
            return Unusable("", str(fault))
        days[-1] = day or ""
        length = end_time - time + (end_day - day if day and end_day else datetime.timedelta())
        if length.days < 0 and not end_day:
            table.notice(
                "a run that ends at an earlier time of day than it starts was taken to pass midnight."
            )
            length += _DAY
        return length if length.days >= 0 else _backwards(start[0], end[0])

    lengths = list(map(duration, zip(*first, strict=True), zip(*last, strict=True)))
    if "date" not in table.cells and any(days):
        table.add_column("date", "Day of the start", days)
    return lengths


_Moment = tuple[datetime.date | None, datetime.timedelta]


def _joined(parts: list[_Moment]) -> _Moment:
    return next((day for day, _ in parts if day), None), max(time for _, time in parts)


def _day_and_time(cell: Cell, order: str) -> _Moment:
    if isinstance(cell, datetime.timedelta):
        return None, cell
    text = text_of(cell).casefold()
    if not (match := _TIME_OF_DAY.search(text)):
        if day := parse_date(cell, order):
            return day, datetime.timedelta()
        raise BadCell("The run has no start or no end. Enter both; for a run that goes on, the time so far.")
    half, hour, minute, second, meridiem, _, sign, zone_hours, zone_minutes = match.groups()
    hours = (
        int(hour) % 12 + 12 * (meridiem == "p" or half in ("下午", "午後")) if half or meridiem else int(hour)
    )
    time = datetime.timedelta(
        hours=hours, minutes=int(minute), seconds=float((second or "0").replace(",", "."))
    )
    if sign:
        time -= int(f"{sign}1") * datetime.timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
    return (parse_date(cell, order) if text[: match.start()] else None), time
