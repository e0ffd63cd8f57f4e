"""Columns that say how a run ended."""

import re
from collections.abc import Callable, Mapping

from .grid import Cell, is_blank
from .headers import outcome_meaning
from .meanings import OF_EVENTS, OF_RESULTS, Meanings
from .model import ReadOptions
from .problems import BadCell, Unreadable, quote
from .remarks import split_remark
from .table import Table
from .vocabulary import fold
from .words import END, FAIL, NO, NO_VERDICT, PASS, SIDE_EVENTS, UNFINISHED, YES, word_of

_KEY = re.compile(r"\b([01]) ?[=:] ?([^\W\d]+)|([^\W\d]+) ?[=:] ?([01])\b")
_COUNTS = re.compile(r"\d ?/ ?\d|\d \w+ \d|^\d+ ?[^\W\d]")
_VERDICTS = PASS | FAIL | NO_VERDICT | YES | NO | END | SIDE_EVENTS
_RESULTS = dict.fromkeys(NO_VERDICT | UNFINISHED, "exclude") | dict.fromkeys(PASS, "pass")
_TIMED_RESULTS = _RESULTS | dict.fromkeys(UNFINISHED, "pass")
_EVENTS = dict.fromkeys(END | PASS, "pass")
_LOG_EVENTS = _EVENTS | dict.fromkeys(SIDE_EVENTS, "pass")


def is_verdict(cell: Cell) -> bool:
    return isinstance(cell, str) and split_remark(cell)[0] in _VERDICTS


def one_is_failure(table: Table, name: str, by_header: bool | None, options: ReadOptions) -> bool:
    """Does 1 (or yes, or true) mean a failure here? Asks, unless the header says or no cell needs it."""
    for match in _KEY.finditer(fold(table.title(name))):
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


def verdict_parser(
    table: Table, one_fails: bool, others: Mapping[str, str], meanings: Meanings, expected: str
) -> Callable[[Cell], str]:
    """A parser that gives "fail" for a word of failure, or what `others` or the user says of the word."""

    def parse(cell: Cell) -> str:
        word = split_remark(cell)[0]
        if word in YES or word in NO:
            return "fail" if (word in YES) == one_fails else "pass"
        if word in FAIL:
            return "fail"
        if verdict := meanings.of(cell, table.file) or others.get(word):
            return verdict
        if is_blank(cell):
            raise BadCell(f"The cell is blank. Enter {expected}, or delete the row.")
        if not _COUNTS.search(word_of(cell)):  # no one result can stand for "30 pass"
            meanings.ask(cell, f"In {table.file}, what does {quote(cell)} mean?")
        raise BadCell(f"{quote(cell)} is not understood. Enter {expected}.")

    return parse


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
    # A unit still on test has earned its hours, but is not yet a trial.
    others = _TIMED_RESULTS if "time" in table.cells or "cumulative_time" in table.cells else _RESULTS
    meanings = Meanings(options, table.findings, OF_RESULTS)
    verdict_of = verdict_parser(table, one_fails, others, meanings, '"pass" or "fail"')
    reasons: dict[Cell, str] = {}

    def parse(cell: Cell) -> int:
        if (verdict := verdict_of(cell)) == "exclude":
            reasons[cell] = f"The result was {quote(cell)}."
        return int(verdict == "fail")

    failures = table.parse(name, parse)
    return failures, [reasons.get(cell, "") for cell in table.cells[name]] if reasons else None


def read_events(table: Table, options: ReadOptions) -> list[bool | None]:
    """Is each row a failure? Beside the length of a run, "repair" is asked: it may be the repair's length."""
    one_fails = one_is_failure(table, "event", None, options)
    others = _LOG_EVENTS if "cumulative_time" in table.cells else _EVENTS
    meanings = Meanings(options, table.findings, OF_EVENTS)
    verdict_of = verdict_parser(table, one_fails, others, meanings, '"failure" or "end"')
    return table.parse("event", lambda cell: verdict_of(cell) == "fail")
