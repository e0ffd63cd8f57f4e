"""Dates as people and spreadsheets write them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

from .grid import Cell, text_of
from .problems import BadCell, quote
from .vocabulary import cell_words

_MONTHS = cell_words("months")
_TIME_OF_DAY = re.compile(
    r"(?:t|,? (?:at |上午|下午)? ?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|utc|gmt|[a-z]{2,3}t)? ?(?:[+-]\d\d:?(?:\d\d)?)?(?= \d{4}$|$)"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)[日.]?|(\d{4})(\d\d)(\d\d)(?:t\d{6}z?)?"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_SERIAL_EPOCH = datetime.date(1899, 12, 30)
_NO_DATE = {"", "-", "--", "—", "–", "n/a", "na"}


def _clean(cell: Cell) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text_of(cell)[:80]).casefold().split())
    return _TIME_OF_DAY.sub("", _WEEKDAY.sub("", text))


def date_order_evidence(cells: Iterable[Cell]) -> tuple[set[str], str | None]:
    """Which orders of day and month a column proves, and a date that either order would fit."""
    proven = set()
    doubtful = None
    for cell in cells:
        if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(_clean(cell))):
            first, second = int(match[1]), int(match[3])
            if first > 12 >= second:
                proven.add("dmy")
            elif second > 12 >= first:
                proven.add("mdy")
            elif first != second and first <= 12:
                doubtful = doubtful or cell
    return proven, doubtful


def parse_date(cell: Cell, order: str) -> datetime.date | None:
    if isinstance(cell, datetime.date):
        cell = cell.isoformat()[:10]
    text = _clean(cell)
    if text in _NO_DATE:
        return None
    try:
        date = _date(text, order)
    except (ValueError, OverflowError):
        hint = f' in the order {order} (see the option "date_order")' if _YEAR_LAST.fullmatch(text) else ""
        raise BadCell(f"{quote(cell)} is not a date{hint}. Write it as 2026-12-31.") from None
    if not 1900 < date.year < 2200:
        raise BadCell(f"{quote(cell)} is not a date between 1901 and 2199.")
    return date


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if int(digits) < 69 else 1900)


def _date(text: str, order: str) -> datetime.date:
    if match := _YEAR_FIRST.fullmatch(text):
        return datetime.date(*(int(part) for part in match.groups() if part))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        return datetime.date(_year(match[4]), int(month), int(day))
    if match := _SERIAL.fullmatch(text):
        return _SERIAL_EPOCH + datetime.timedelta(int(match[1]))
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b| of | de ", " ", text))
    (name,) = (word for word in words if word in _MONTHS)
    day, year = (word for word in words if word != name)
    if len(day) == 4:
        day, year = year, day
    return datetime.date(_year(year), int(_MONTHS[name]), int(day))
