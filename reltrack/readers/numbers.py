"""Numbers and durations as people write them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from . import limits
from .grid import Cell, text_of
from .problems import BadCell, quote
from .units import UNIT_WORDS

EXACT = Context(prec=60)  # our own, whatever the caller has done to the thread's context
_STEP = Decimal(1).scaleb(-limits.TIME_DECIMALS)
_PLAIN = re.compile(r"[0-9]{1,20}(?:\.[0-9]{1,20})?")
_PLAIN_TIME = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,9})?")
_CLOCK = re.compile(r"([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^\W\d_]+)\.?")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}


def _clean(cell: Cell) -> str:
    text = text_of(cell)
    if not text.isascii() and not any(mark in text for mark in "²³¹"):
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text.removeprefix("'")


def _read(text: str, decimal: str) -> Decimal | None:
    if len(text) > 50 or not _PATTERNS[decimal].fullmatch(text):
        return None
    return Decimal(text.translate(_TO_PLAIN[decimal]))


def split_unit(cell: Cell) -> tuple[Cell, str | None]:
    """Separate "90 min" into its number and its unit."""
    if isinstance(cell, str) and not cell[-1:].isdigit() and len(cell) < 80:
        match = _WITH_UNIT.fullmatch(_clean(cell))
        if match and (unit := UNIT_WORDS.get(match[2].casefold())):
            return match[1], unit
    return cell, None


def decimal_evidence(cells: Iterable[Cell], *, whole: bool) -> tuple[dict[str, str], str | None]:
    """Which decimal marks a column proves (each with an example), and a value that either would fit."""
    proven: dict[str, str] = {}
    doubtful = None
    has_bare_number = False
    for cell in cells:
        if not isinstance(cell, str):
            continue
        if cell.isdigit():
            has_bare_number = True
            continue
        if "point" in proven and "," not in cell and cell.isascii():
            continue
        text = _clean(split_unit(cell)[0])
        point, comma = _read(text, "point"), _read(text, "comma")
        if point == comma:
            continue
        if point is None or comma is None:
            proven.setdefault("comma" if point is None else "point", text)
        else:
            doubtful = doubtful if doubtful and ("," in doubtful or "," not in text) else text
    # A count such as 1,234 has one whole reading. So has 1,000 beside 20: three decimals would show 20,000.
    if whole and doubtful and not proven and (has_bare_number or not doubtful.endswith("000")):
        return {"point" if "," in doubtful else "comma": doubtful}, None
    return proven, doubtful


def parse_number(cell: Cell, decimal: str) -> Decimal:
    if isinstance(cell, float):
        cell, decimal = f"{cell:.15g}", "point"
    text = _clean(cell)
    if decimal == "point" and _PLAIN.fullmatch(text):
        return Decimal(text)
    if not text:
        raise BadCell("The cell is blank. Enter a number, 0 if there were none.")
    if (number := _read(text, decimal)) is not None:
        return number
    if text.endswith("%"):
        raise BadCell(f"{quote(text)} is a percentage, not a count or a time.")
    if any(_read(text, other) is not None for other in _PATTERNS):
        raise BadCell(f'{quote(text)} is not a number with a decimal {decimal} (see the option "decimal").')
    raise BadCell(f"{quote(text)} is not a number.")


def parse_count(cell: Cell, decimal: str) -> int:
    number = parse_number(cell, decimal)
    if not 0 <= number <= limits.MAX_COUNT or number != int(number):
        raise BadCell(f"{quote(cell)} is not a whole number from 0 to {limits.MAX_COUNT:,}.")
    return int(number)


def is_short_clock(cell: Cell) -> bool:
    """Is this like 12:30, which may be hours and minutes or minutes and seconds?"""
    return isinstance(cell, str) and cell.count(":") == 1 and bool(_CLOCK.fullmatch(cell.strip()))


def clock_seconds(cell: Cell, duration: str) -> Decimal | None:
    """The seconds in 12:30, 1:02:03 or a spreadsheet's duration; None for anything else."""
    if isinstance(cell, datetime.timedelta):
        return EXACT.divide(round(cell / datetime.timedelta(milliseconds=1)), 1000)
    if not isinstance(cell, str) or not (match := _CLOCK.fullmatch(cell.strip())):
        return None
    sixtieths = int(match[1]) * 60 + int(match[2])
    if match[3]:
        return EXACT.add(sixtieths * 60, Decimal(match[3].replace(",", ".")))
    return Decimal(sixtieths if duration == "m:ss" else sixtieths * 60)


def scaled(number: Decimal, factor: Fraction) -> Decimal:
    if factor == 1:
        return number
    return EXACT.divide(EXACT.multiply(number, factor.numerator), factor.denominator)


def plain_times(cells: list[Any], decimal: str) -> list[Decimal] | None:
    """A column of times that need no cleaning, rounding or range check, read in bulk; otherwise None."""
    if decimal != "point" or set(map(type, cells)) != {str} or not all(map(_PLAIN_TIME.fullmatch, cells)):
        return None
    return list(map(lru_cache(maxsize=10_000)(Decimal), cells))


def checked_time(number: Decimal, cell: Cell) -> Decimal:
    """The time as it can be stored."""
    if not 0 <= number <= limits.MAX_TIME:
        raise BadCell(f"{quote(cell)} is not a time from 0 to {limits.MAX_TIME:,}.")
    rounded = number.quantize(_STEP, context=EXACT)
    if rounded == number:
        return number if number else Decimal(0)
    if not rounded:
        raise BadCell(f"{quote(cell)} is too short to store with {limits.TIME_DECIMALS} decimal places.")
    return rounded
