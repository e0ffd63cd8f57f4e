"""The words that the readers know, merged from every TOML file in this folder. See docs/lab-words.md.

A file has tables, a table has meanings, and a meaning is one string of words or phrases between commas.
Those after a ";" are weaker: as headers, they yield to a column with a stronger name.
"""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path

# Only Latin letters lose their accents: the marks on Japanese kana make other words.
_PLAIN = {code: unicodedata.normalize("NFD", chr(code))[0] for code in range(0xC0, 0x180)}
_PLAIN |= dict.fromkeys(map(ord, "'’‘`\ufe0f"), "") | {ord("œ"): "oe"}
_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_FILES = [tomllib.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*.toml"))]
TABLES = sorted({table for file in _FILES for table in file})


def fold(text: str) -> str:
    """The text without letter case, accents, apostrophes or full-width forms."""
    return unicodedata.normalize("NFKC", text.replace("´", "")).casefold().translate(_PLAIN)


def key_of(text: str) -> str:
    """What is left of a header without its spaces and punctuation."""
    return re.sub(r"[\W_]+", "", fold(text))


@cache
def entries(table: str) -> list[tuple[str, str, int]]:
    """(spelling, meaning, weakness) for each word of a table: as written, folded, and with "ae" for "ä"."""
    return [
        (spelling, meaning, weakness)
        for file in _FILES
        for meaning, text in file.get(table, {}).items()
        for weakness, group in enumerate(text.split(";"))
        for word in filter(None, (" ".join(word.split()).casefold() for word in group.split(",")))
        for spelling in dict.fromkeys((word, fold(word), fold(word.translate(_WITHOUT_UMLAUTS))))
    ]


@cache
def cell_words(table: str) -> dict[str, str]:
    """Word -> meaning. Look up `words.word_of(cell)`."""
    return {word: meaning for word, meaning, _ in entries(table)}


@cache
def header_names(table: str) -> dict[str, tuple[str, int]]:
    """Name -> (meaning, weakness). Look up `Header.key`."""
    return {key_of(name): (meaning, weakness) for name, meaning, weakness in entries(table) if key_of(name)}


def words_for(table: str, *meanings: str) -> frozenset[str]:
    """The words that have any of the meanings. A misspelt meaning is a KeyError."""
    if unknown := set(meanings) - {meaning for _, meaning, _ in entries(table)}:
        raise KeyError(unknown)
    return frozenset(word for word, meaning, _ in entries(table) if meaning in meanings)


def any_of(table: str, *meanings: str) -> str:
    """A regular expression for any of those words within folded text. Chinese and Japanese need no spaces."""
    words = sorted(words_for(table, *meanings), key=lambda word: (-len(word), word))
    spaced = "|".join(re.escape(word) for word in words if word < "\u2e80")
    unspaced = [re.escape(word) for word in words if word >= "\u2e80"]
    return f"(?:{'|'.join([rf'(?<![a-z])(?:{spaced})(?![a-z])'] * bool(spaced) + unspaced)})"
