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

_TOKEN = re.compile(r"[0-9]{1,18}|[^\W\d_\u3040-\uffff]+|[\u3040-\uffff]+")
_FRACTION = re.compile(r"\D*([0-9]+\.[0-9]*[1-9])")
_ROMAN = {
    numeral: place
    for place, numeral in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"])
}
_CHINESE_DIGITS = str.maketrans("一二三四五六七八九", "123456789")


@dataclass(frozen=True)
class _Name:
    rungs: tuple[int | None, ...]  # its place on each ladder
    tokens: tuple[str, ...]
    is_sequence: bool  # it has a word such as "Build", after which numbers and letters count upwards
    fraction: Decimal | None


@lru_cache(maxsize=1024)
def _parse(name: str) -> _Name:
    key, words = stage_key(name), cues.plain(name)
    rungs = []
    for ladder in cues.ladders():
        # "Pre-production" holds "production": the longer match is meant.
        found = [(len(match[0]), at) for at, rung in enumerate(ladder) if (match := rung.search(words))]
        rungs.append(max(found)[1] if found else None)
    fraction = _FRACTION.fullmatch(key)
    return _Name(
        tuple(rungs),
        tuple(_TOKEN.findall(key if "十" in key else key.translate(_CHINESE_DIGITS))),
        cues.says(name, "sequence") or any(rung is not None for rung in rungs),
        Decimal(fraction[1]) if fraction else None,
    )


def _sign(one: int | str | Decimal, other: int | str | Decimal) -> int:
    return (one > other) - (one < other)  # type: ignore[operator]


def implied_order(first: str, second: str) -> tuple[int, bool]:
    """The order as `compare_stages` gives it, and whether it is certain: "Rig 1" need not precede "Rig 2"."""
    one, other = _parse(first), _parse(second)
    for rung, other_rung in zip(one.rungs, other.rungs, strict=True):
        if rung is not None and other_rung is not None and rung != other_rung:
            return _sign(rung, other_rung), True
    is_sequence = one.is_sequence and other.is_sequence
    for at, (token, other_token) in enumerate(zip(one.tokens, other.tokens, strict=False)):
        if token == other_token:
            continue
        if token.isdecimal() and other_token.isdecimal():
            order = _sign(int(token), int(other_token))
            if one.fraction and other.fraction and _sign(one.fraction, other.fraction) != order:
                return order, False  # 1.25 and 1.5: versions, or fractions?
            if is_sequence and cues.says("".join(one.tokens[at + 1 : at + 2]), "measure"):
                return 0, False  # "DVT 85 C"
            if is_sequence:
                return order, True
            if all(map(str.isdecimal, one.tokens[at:] + other.tokens[at:])):  # not "85 C" and "25 C"
                return order, all(len(word) == 1 or word.isdecimal() for word in one.tokens[:at])
        elif is_sequence and token in _ROMAN and other_token in _ROMAN:
            return _sign(_ROMAN[token], _ROMAN[other_token]), True
        elif is_sequence and len(token) == len(other_token) == 1 and (token + other_token).isalpha():
            return _sign(token, other_token), (token + other_token).isascii()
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
