"""Words that hint at how a table is to be counted. They are kept in vocabulary/counting.toml."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache

from ..vocabulary import entries, fold, words_for

_UNSPACED = "\u3040"  # from here on, scripts put no spaces between words
_LETTER = "[a-zß-ɏα-ωа-я]"  # a class of all letters takes a third of a second to compile into the patterns


def _pattern(words: Iterable[str]) -> re.Pattern[str]:
    spaced: list[str] = []
    unspaced: list[str] = []
    for word in sorted(set(map(fold, words)), key=len, reverse=True):
        pattern = re.escape(word).replace(r"\*", f"{_LETTER}*")
        (unspaced if max(word) >= _UNSPACED else spaced).append(pattern)
    whole_words = f"(?<!{_LETTER})(?:{'|'.join(spaced)})(?!{_LETTER})"
    return re.compile("|".join([whole_words] * bool(spaced) + unspaced))


@cache
def _cue(name: str) -> re.Pattern[str]:
    return _pattern(words_for("cues", name))


@cache
def ladders() -> list[list[re.Pattern[str]]]:
    """Series of well-known stage names, each oldest first."""
    found: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for word, ladder, rung in entries("ladders"):
        found[ladder][rung].append(word)
    return [list(map(_pattern, rungs.values())) for rungs in found.values()]


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """The words of a header, in lower case and without punctuation."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


@lru_cache(maxsize=8192)
def says(text: str, *cues: str) -> bool:
    """Does the text hold a word of any of these cues?"""
    return any(_cue(cue).search(plain(text)) for cue in cues)


def says_only(text: str, cue: str, *fillers: str) -> bool:
    return says(text, cue) and not without(text, cue, *fillers)


def without(text: str, *cues: str) -> str:
    text = plain(text)
    for cue in cues:
        text = _cue(cue).sub(" ", text)
    return " ".join(text.split())


def names_steps(title: str) -> bool:
    return says(title, "step") or says_only(title, "test", "kind_of", "on_test")
