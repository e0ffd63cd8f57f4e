"""Words that hint at how a table is to be counted. They are kept in vocabulary/counting.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from ..vocabulary import fold

_DATA = tomllib.loads((Path(__file__).parents[1] / "vocabulary" / "counting.toml").read_text("utf-8"))
_UNSPACED = "\u3040"  # from here on, scripts put no spaces between words
_LETTER = "[a-zß-ɏα-ωа-я]"  # a class of all letters takes a third of a second to compile into the patterns


def _pattern(words: str) -> re.Pattern[str]:
    spaced: list[str] = []
    unspaced: list[str] = []
    for word in sorted((fold(word.strip()) for word in words.split(",")), key=len, reverse=True):
        pattern = re.escape(word).replace(r"\*", f"{_LETTER}*")
        (unspaced if max(word) >= _UNSPACED else spaced).append(pattern)
    return re.compile(
        "|".join([f"(?<!{_LETTER})(?:{'|'.join(spaced)})(?!{_LETTER})"] * bool(spaced) + unspaced)
    )


@cache
def _cue(name: str) -> re.Pattern[str]:
    return _pattern(_DATA["cues"][name])


@cache
def ladders() -> list[list[re.Pattern[str]]]:
    """Series of well-known stage names, each oldest first."""
    return [list(map(_pattern, rungs)) for rungs in _DATA["ladders"].values()]


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """The words of a header, in lower case and without punctuation."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


@lru_cache(maxsize=8192)
def says(text: str, cue: str) -> bool:
    return bool(_cue(cue).search(plain(text)))


def without(text: str, *cues: str) -> str:
    text = plain(text)
    for cue in cues:
        text = _cue(cue).sub(" ", text)
    return " ".join(text.split())
