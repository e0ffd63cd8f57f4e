"""Columns that say how a run ended."""

import re
from collections.abc import Collection

from .grid import Cell
from .headers import outcome_meaning
from .model import ReadOptions
from .problems import BadCell, Unreadable, quote
from .table import Table
from .words import END, FAIL, NO, NO_VERDICT, PASS, YES, word_of

_KEY = re.compile(r"\b([01]) ?[=:] ?([^\W\d]+)|([^\W\d]+) ?[=:] ?([01])\b")
_VERDICTS = PASS | FAIL | NO_VERDICT | YES | NO | END


def is_verdict(cell: Cell) -> bool:
    return isinstance(cell, str) and word_of(cell) in _VERDICTS


def one_is_failure(table: Table, name: str, by_header: bool | None, options: ReadOptions) -> bool:
    """Does 1 (or yes, or true) mean a failure here? Asks, unless the header says or no cell needs it."""
    for match in _KEY.finditer(table.title(name).casefold()):
        digit, word = match[1] or match[4], match[2] or match[3]
        if word in FAIL or word in PASS or word in END:
            return (word in FAIL) == (digit == "1")
    if by_header is not None:
        return by_header
    if not options.one_means:
        cells = (cell for cell in dict.fromkeys(table.cells[name]) if isinstance(cell, str))
        if example := next((cell for cell in cells if word_of(cell) in YES or word_of(cell) in NO), None):
            message = (
                f"In {table.file}, the column {quote(table.title(name))} holds {quote(example)}. "
                "Does 1 (or yes, or true) mean a pass or a failure?"
            )
            table.findings.ask("one_means", message)
    return options.one_means == "fail"


def parse_failed(cell: Cell, one_fails: bool, others: Collection[str], expected: str) -> bool:
    """True for a word of failure, False for one of `others`."""
    word = word_of(cell)
    if word in YES or word in NO:
        return (word in YES) == one_fails
    if word in FAIL or word in others:
        return word in FAIL
    if not word:
        raise BadCell(f"The cell is blank. Enter {expected}, or delete the row.")
    raise BadCell(f"{quote(cell)} is not understood. Enter {expected}.")


def _refuse_result_as_header(table: Table, name: str) -> None:
    """In a table without a header, a first result of "pass" would be taken for one, and its trial lost."""
    results = PASS | FAIL
    names_its_stages = outcome_meaning(table.header("stage")) == ("stage", 0)
    if (
        word_of(table.title(name)) in results
        and not names_its_stages
        and any(word_of(cell) in results for cell in set(table.cells[name]))
    ):
        message = (
            'This header reads like a result itself. Head the column "result", in a row above the records.'
        )
        raise Unreadable(message, column=table.title(name))


def read_results(table: Table, name: str, options: ReadOptions) -> tuple[list[int | None], list[str] | None]:
    """Each row's failures (0 or 1) and, if some runs reached no verdict, the reasons to exclude them."""
    _refuse_result_as_header(table, name)
    one_fails = one_is_failure(table, name, None if name == "result" else name == "failures", options)
    reasons: dict[Cell, str] = {}

    def parse(cell: Cell) -> int:
        if word_of(cell) in NO_VERDICT:
            reasons[cell] = f"The result was {quote(cell)}."
            return 0
        return int(parse_failed(cell, one_fails, PASS, '"pass" or "fail"'))

    failures = table.parse(name, parse)
    return failures, [reasons.get(cell, "") for cell in table.cells[name]] if reasons else None


def read_events(table: Table, options: ReadOptions) -> list[bool | None]:
    one_fails = one_is_failure(table, "event", None, options)
    ends = END | PASS
    return table.parse("event", lambda cell: parse_failed(cell, one_fails, ends, '"failure" or "end"'))
