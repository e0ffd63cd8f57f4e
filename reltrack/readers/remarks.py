"""Cells that say more than a word: "Fail - seal leak"."""

import re
import unicodedata
from functools import lru_cache

from .grid import Cell, Unusable, text_of
from .vocabulary import any_of, fold, words_for
from .words import END, FAIL, NO_VERDICT, PASS, SIDE_EVENTS, UNFINISHED, word_of

_WORDS = PASS | FAIL | NO_VERDICT | END | SIDE_EVENTS
_LONGEST_WORD = max(map(len, _WORDS)) + 3
_SEPARATOR = re.compile(rf"[-–—:;,(\[、]|\. | (?=@|(?i:{any_of('remarks', 'link')}) )")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# "Fail (2)" and "Pass - 3 of 4" may stand for several units.
_QUANTITY = (
    rf"\?|^[x×]? ?\d+ ?x?$|\d ?(?:/|{any_of('remarks', 'out_of')}) ?\d"
    rf"|\d ?{any_of('sample_header_parts', 'counted', 'failed')}"
)
_AGAINST_FAILURE = re.compile(f"{_QUANTITY}|{any_of('results', 'pass')}|{any_of('remarks', 'denial')}")
_AGAINST_PASS = re.compile(
    f"{_QUANTITY}|{any_of('results', 'fail', 'no_verdict', 'in_progress', 'suspended')}"
    f"|{any_of('remarks', 'doubt')}"
)
_AGAINST_OTHERS = re.compile(any_of("results", "fail"))
_MAY_BE_NO_MODE = re.compile(any_of("results", "pass", "suspended"))
_NO_MODE = (PASS - {"p"}) | UNFINISHED | words_for("modes", "none")


@lru_cache(maxsize=4096, typed=True)
def split_remark(cell: Cell) -> tuple[str, str]:
    """The cell's word and its remark. A remark that casts doubt on the word stays part of an unknown word."""
    whole = str(cell) if isinstance(cell, Unusable) else word_of(cell)
    if whole in _WORDS or not isinstance(cell, str):
        return whole, ""
    text = unicodedata.normalize("NFKC", text_of(cell))
    for separator in reversed(list(_SEPARATOR.finditer(text[:_LONGEST_WORD]))):
        head, remark = text[: separator.start()], text[separator.start() :].lstrip("-–—:;,.、 ")
        word = word_of(head)
        if word in _WORDS and not (head.isascii() and len(head) == 1):  # "P-12" is a code
            remark = match[1].strip() if (match := _BRACKETED.fullmatch(remark)) else remark
            return (whole, "") if _casts_doubt(word, remark) else (word, remark)
    return whole, ""


def _casts_doubt(word: str, remark: str) -> bool:
    if word in FAIL:
        return word_of(remark) not in FAIL and bool(_AGAINST_FAILURE.search(fold(remark)))
    against = _AGAINST_PASS if word in PASS else _AGAINST_OTHERS
    return word_of(remark) not in PASS and bool(against.search(fold(remark)))


def mode_as_result(mode: Cell) -> Cell:
    """What a failure mode says of the unit. One that may or may not be a failure, as "Stopped", is kept."""
    word = split_remark(mode)[0]
    if word in _NO_MODE:
        return "suspended"
    is_doubtful = not word or word in END or word in NO_VERDICT or _MAY_BE_NO_MODE.search(word)
    return mode if is_doubtful or isinstance(mode, Unusable) else "fail"
