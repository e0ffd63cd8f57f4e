"""The words that labs write in cells."""

import re
import unicodedata

from .grid import Cell, text_of
from .model import tidy
from .problems import BadCell, quote
from .vocabulary import fold, words_for

PASS = words_for("results", "pass")
FAIL = words_for("results", "fail")
NO_VERDICT = words_for("results", "no_verdict")
UNFINISHED = words_for("results", "in_progress", "suspended")
YES = words_for("answers", "yes") | {"1,0", "1,00"}
NO = words_for("answers", "no") | {"0,0", "0,00"}
END = words_for("events", "end") | UNFINISHED
SIDE_EVENTS = words_for("events", "start", "upkeep", "repair")
TOTALS = words_for("row_labels", "total")
STATISTICS = words_for("row_labels", "statistic")
_SHEET_ERROR = re.compile(r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def word_of(cell: Cell) -> str:
    """The cell as the vocabulary spells its words."""
    return tidy(fold(text_of(cell))).replace("_", " ").rstrip(".:!。 ").replace("no-go", "no go")


def parse_yes_no(cell: Cell) -> bool:
    word = word_of(cell)
    if word in YES or word == "x":
        return True
    if word in NO or not word:
        return False
    raise BadCell(f"{quote(cell)} is neither yes nor no.")


def parse_text(cell: Cell, length: int) -> str:
    text = unicodedata.normalize("NFC", text_of(cell))
    if text[:2] == '="' and (match := _TEXT_FORMULA.fullmatch(text)):
        text = match[1]  # how some programs keep the zeros of 001234
    if len(text) > length:
        raise BadCell(f"The text has {len(text):,} characters. The most is {length:,}.")
    if "\0" in text:
        raise BadCell("The text holds a NUL character.")
    return text


def refuse_sheet_error(text: str) -> None:
    if _SHEET_ERROR.fullmatch(text):
        raise BadCell(f"{quote(text)} is a spreadsheet's error value.")
