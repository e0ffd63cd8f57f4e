"""The order that stage names imply: EVT before DVT, Rev B before Rev C, Build 9 before Build 10."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from .counting import cues
from .model import stage_key, tidy
from .vocabulary import cell_words

_TOKEN = re.compile(r"[0-9]{1,18}|[^\W\d_\u3040-\uffff]+|[\u3040-\uffff]+")
_FRACTION = re.compile(r"\D*([0-9]+\.[0-9]*[1-9])")
_YEAR = re.compile(r"20\d\d")
_QUARTER = re.compile(r"\bq([1-4])\b|\b([1-4])q\b")
_ORDER_WORDS, _MONTHS = cell_words("order_words"), cell_words("months")
_CHINESE_DIGITS = str.maketrans("一二三四五六七八九", "123456789")


@dataclass(frozen=True)
class _Name:
    rungs: tuple[int | None, ...]  # its place on each ladder
    tokens: tuple[str, ...]
    is_sequence: bool  # it has a word such as "Build", after which numbers and letters count upwards
    fraction: Decimal | None
    year: int
    month: int  # 0 if it names none; a quarter is its last month


@lru_cache(maxsize=1024)
def _parse(name: str) -> _Name:
    key, words = stage_key(name), cues.plain(name)
    rungs = []
    for ladder in cues.ladders():
        # "Pre-production" holds "production": the longer match is meant.
        found = [(len(match[0]), at) for at, rung in enumerate(ladder) if (match := rung.search(words))]
        rungs.append(max(found)[1] if found else None)
    fraction = _FRACTION.fullmatch(key)
    tokens = tuple(_TOKEN.findall(key if "十" in key else key.translate(_CHINESE_DIGITS)))
    months = [int(_MONTHS[token]) for token in tokens if token in _MONTHS]
    months += [3 * int("".join(quarter)) for quarter in _QUARTER.findall(words)]
    return _Name(
        tuple(rungs),
        tokens,
        cues.says(name, "sequence") or any(rung is not None for rung in rungs),
        Decimal(fraction[1]) if fraction else None,
        int(next(filter(_YEAR.fullmatch, tokens), 0)),
        months[0] if months else 0,
    )


def _sign(one: int | str | Decimal, other: int | str | Decimal) -> int:
    return (one > other) - (one < other)  # type: ignore[operator]


def implied_order(first: str, second: str) -> tuple[int, bool]:
    """The order as `compare_stages` gives it, and whether it is certain: "Rig 1" need not precede "Rig 2"."""
    one, other = _parse(first), _parse(second)
    for rung, other_rung in zip(one.rungs, other.rungs, strict=True):
        if rung is not None and other_rung is not None and rung != other_rung:
            return _sign(rung, other_rung), True
    return _by_calendar(one, other) or _by_tokens(one, other)


def _by_calendar(one: _Name, other: _Name) -> tuple[int, bool] | None:
    if one.year and other.year and one.year != other.year:
        return _sign(one.year, other.year), bool(one.month and other.month)
    if one.month and other.month and one.month != other.month:
        is_dated = bool(one.year and other.year)  # if not, January may follow November
        return _sign(one.month, other.month) * (is_dated or abs(one.month - other.month) < 6), is_dated
    is_day_or_month_first = len(one.tokens) == 3 and all(map(str.isdecimal, one.tokens))
    return (0, False) if is_day_or_month_first and one.tokens[2] == str(one.year) else None


def _by_tokens(one: _Name, other: _Name) -> tuple[int, bool]:
    is_sequence = one.is_sequence and other.is_sequence
    for at, (token, other_token) in enumerate(zip(one.tokens, other.tokens, strict=False)):
        if token == other_token:
            continue
        if token.isdecimal() and other_token.isdecimal():
            order = _sign(int(token), int(other_token))
            if one.fraction and other.fraction and _sign(one.fraction, other.fraction) != order:
                return order, False  # 1.25 and 1.5: versions, or fractions?
            if at and cues.says(one.tokens[at - 1], "period") and abs(int(token) - int(other_token)) > 26:
                return 0, False  # week 1 may follow week 52
            if is_sequence and cues.says("".join(one.tokens[at + 1 : at + 2]), "measure"):
                return 0, False  # "DVT 85 C"
            if is_sequence:
                return order, True
            if all(map(str.isdecimal, one.tokens[at:] + other.tokens[at:])):  # not "85 C" and "25 C"
                return order, all(len(word) == 1 or word.isdecimal() for word in one.tokens[:at])
        elif token in _ORDER_WORDS and other_token in _ORDER_WORDS:
            is_numeral = not token.strip("ivx")
            if is_sequence if is_numeral else one.tokens[at + 1 :] == other.tokens[at + 1 :]:
                return _sign(int(_ORDER_WORDS[token]), int(_ORDER_WORDS[other_token])), is_numeral
        elif len(token) == len(other_token) == 1 and (letters := token + other_token).isalpha():
            if is_sequence:
                return _sign(token, other_token), letters.isascii()
            if len(one.tokens) == len(other.tokens) == 1 and letters.isascii():
                return _sign(token, other_token), False  # "B" and "A": a series, or initials?
        return 0, False
    shorter, longer = sorted((one.tokens, other.tokens), key=len)
    if is_sequence and all(token.isdecimal() or len(token) == 1 for token in longer[len(shorter) :]):
        return _sign(len(one.tokens), len(other.tokens)), True  # "EVT" and "EVT 2"
    return 0, False


def compare_stages(first: str, second: str) -> int:
    """-1 if the names say that `first` is the older stage, 1 if `second` is, and 0 if they do not say."""
    order, is_certain = implied_order(first, second)
    return order if is_certain else 0


def join_stages(names: Iterable[str]) -> str:
    """The value of the option `stage_order` for these names: one row of CSV, so that any name survives."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(names)
    return text.getvalue()


def split_stages(text: str) -> list[str]:
    return [name for name in map(tidy, next(csv.reader([tidy(text)], skipinitialspace=True), [])) if name]
