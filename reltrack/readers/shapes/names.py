"""The stage that a title, a header or a sheet's name stands for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..counting import cues
from ..headers import field_of
from ..model import ReadOptions, stage_key, tidy
from ..vocabulary import any_of, fold
from .sheet import listed

_SUMMARY = re.compile(any_of("title_words", "summary"))
_FILLER = re.compile(any_of("title_words", "filler"), re.IGNORECASE)
_PIECES = re.compile(r"\s[-–—|/]\s|[:：,;()\[\]（）]")
_LABELLED = re.compile(r"([^:：=]+)[:：=](.+)")
_VERSION = re.compile(r"v?\d+(?:\.\d+)+|v\d+")
_COUNTER = re.compile(r"\d+|\b(?:[a-z]|[ivx]{1,4})\b|[第一二三四五六七八九十]")


def is_summary(title: str) -> bool:
    return bool(_SUMMARY.search(fold(title)))


def is_stage_name(text: str) -> bool:
    """True for "EVT", "DVT 2", "Rev B" and "1.10"; not for "Week 2" or "Production line"."""
    if _VERSION.fullmatch(stage_key(text)):
        return True
    words = cues.plain(re.sub(r"(\d+)", r" \1 ", text))
    rungs = [match[0] for ladder in cues.ladders() for rung in ladder if (match := rung.search(words))]
    rest, counters = _COUNTER.subn(" ", words.replace(max(rungs, key=len, default=" "), " "))
    others = rest.split()
    is_ordered = all(cues.says(other, "sequence") and not cues.says(other, "period") for other in others)
    return is_ordered and bool(rungs or (others and counters))


@lru_cache(maxsize=4096)
def stage_in(title: str) -> str | None:
    """ "EVT" of "EVT results", "Drop test - EVT" or "Stage: EVT". None unless it plainly names one stage."""
    title = tidy(title).strip("-=#*_: ")
    if (match := _LABELLED.fullmatch(title)) and field_of(match[1]) == "stage":
        return match[2].strip()
    pieces = (tidy(_FILLER.sub(" ", piece.replace("_", " "))).strip("- ") for piece in _PIECES.split(title))
    names = [piece for piece in pieces if is_stage_name(piece)]
    if len(names) != 1:
        return None
    first, _, last = names[0].rpartition(" ")
    return first if field_of(last) == "stage" and is_stage_name(first) else names[0]  # "EVT build"


def stages_in(titles: Sequence[str]) -> dict[str, str] | None:
    """Title -> stage, if each title names a stage of its own."""
    names = {title: stage_in(title) or "" for title in titles}
    is_distinct = len(set(map(stage_key, names.values()))) == len(set(map(stage_key, names)))
    return names if is_distinct and all(names.values()) else None


@dataclass(frozen=True)
class Headings:
    """What the headings over the parts of a table are: `stages` is empty if they are something else."""

    stages: dict[str, str]
    doubt: tuple[str, str] | None = None


def read_headings(titles: Sequence[str], options: ReadOptions) -> Headings:
    if options.headings == "other":
        return Headings({})
    if stages := stages_in(titles):
        return Headings(stages)
    question = ("headings", f"parts of the table are headed {listed(titles)}. Are these stages?")
    return Headings({title: title for title in titles}, None if options.headings else question)
