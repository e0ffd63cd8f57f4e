"""A column or a remark that says whether a row counts: "Valid?", "Relevant?", "Planned", "Retest"."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import islice

from ..grid import Cell, is_blank
from ..model import ReadOptions, ReadRecord
from ..problems import BadCell, quote
from ..table import SAMPLE, Table
from ..words import FAIL, NO, PASS, YES, word_of
from .cues import says, says_only, without
from .rows import Rows

_NOTHING = ("", "-", "n/a")
_CLAUSE = re.compile(r"[\W_]*(?:[^\W\d]|-(?=\w)| )+")  # up to the first punctuation or number


def exclude_invalid(rows: Rows, table: Table, options: ReadOptions) -> None:
    for title, position in table.unread.items():
        if title not in table.used and (cue := _cue(title, table.distinct(position), rows.layout)):
            _exclude_flagged(rows, table, options, title, cue)
        else:
            _exclude_remarked(
                rows, table, options, title, table.distinct(position), partial(table.column, position)
            )
    for name in sorted({"note", "stage"} & table.cells.keys()):
        values = set(islice(dict.fromkeys(table.cells[name]), SAMPLE))
        _exclude_remarked(rows, table, options, table.title(name), values, table.cells[name].copy)


def _exclude_remarked(
    rows: Rows,
    table: Table,
    options: ReadOptions,
    title: str,
    values: set[Cell],
    column: Callable[[], list[Cell]],
) -> None:
    """Rows that begin a cell with "Planned" or "Invalid"; or with "Retest", where no serial shows of which unit."""
    is_stage = title == table.title("stage")
    has_retests = not (is_stage or rows.time or rows.serials) and (any(rows.failures) or rows.successes)
    cues = ["planned", *["invalid"] * (not is_stage), *["retest"] * bool(has_retests)]
    is_flag = has_retests and rows.layout == "trials" and says_only(title, "retest")
    found = {
        cell
        for cell in values
        if isinstance(cell, str)
        and (clause := _CLAUSE.match(cell))
        and (
            (is_flag and word_of(cell) in YES - {"1"})
            or (
                says(clause[0], *cues)
                and not without(clause[0], *cues, "small", "failure", "units", "on_test")
            )
        )
    }
    if found:
        cells = column()
        # Beside a failure, "Retest" or "Void" more likely says what is to be done, or what was found.
        marked = [i for i, cell in enumerate(cells) if cell in found]
        if rows.layout != "trials" or not all(rows.failures[index] for index in marked):
            _exclude(rows, table, options.invalid, title, cells, marked)


def _cue(title: str, values: set[Cell], layout: str) -> str | None:
    words = {word_of(str(cell)) for cell in values}.difference(_NOTHING)
    cues = ("invalid", "irrelevant", "valid", "relevant")
    spelled = {cue for word in words for cue in cues if not without(word, cue)}
    named = next((cue for cue in cues if says(title, cue)), None)
    if named and (spelled or not without(title, named, "moment") or words <= YES | NO | {"x"}):
        # Beside 30 trials, a 1 under "Invalid" is one of them, and not the row.
        flags = YES | NO if layout != "counts" or named == "valid" else ()
        is_count = any(word.isdigit() and word not in flags for word in words)
        return None if is_count else named
    return "valid" if "invalid" in spelled else "relevant" if "irrelevant" in spelled else None


def _is_marked(cell: Cell, cue: str, is_named: bool) -> bool | None:
    """Does the cell say that its row does not count? None if it says nothing."""
    word = word_of(cell)
    if word in _NOTHING:
        return None
    if not without(word, "invalid", "irrelevant"):
        return True
    if not without(word, "valid", "relevant") or not is_named:
        return False
    is_negative = cue in ("invalid", "irrelevant")
    if word == "x" or word in YES or word in PASS:
        return is_negative
    if word in NO or word in FAIL:
        return not is_negative
    raise BadCell(f"{quote(cell)} is neither yes nor no.")


def _exclude_flagged(rows: Rows, table: Table, options: ReadOptions, title: str, cue: str) -> None:
    cells = table.column(table.unread[title])
    table.used.add(title)
    marks = table.parse(title, partial(_is_marked, cue=cue, is_named=says(title, cue)), cells)
    is_of_failures = cue in ("relevant", "irrelevant")
    # Where only the valid rows are ticked, the blank ones are the rest.
    only_ticks = cue in ("valid", "relevant") and True not in marks and False in marks and says(title, cue)
    marked = [
        index
        for index, mark in enumerate(marks)
        if (mark is None if only_ticks else mark) and (not is_of_failures or rows.failures[index])
    ]
    is_plain = not is_of_failures and not only_ticks and not without(title, cue, "moment")
    answer = options.invalid or ("exclude" if is_plain else None)
    _exclude(rows, table, answer, title, cells, marked)
    if is_of_failures and answer == "exclude":
        rows.time_still_counts.update(marked)


def _exclude(
    rows: Rows, table: Table, answer: str | None, title: str, cells: list[Cell], marked: list[int]
) -> None:
    if not marked:
        return
    table.used.add(title)
    how = "leaves blank" if is_blank(cells[marked[0]]) else f"has {quote(cells[marked[0]])} on"
    message = f"In {table.file}, {quote(title)} {how} {len(marked):,} row(s). Do they count?"
    if table.findings.settle("invalid", message, answer) == "count":
        table.notice(f"{len(marked):,} row(s) were counted in spite of {quote(title)}.")
        return
    for index in marked:
        rows.exclusions.setdefault(index, f"The file has {quote(cells[index])} under {quote(title)}.")


def keep_running_time(records: list[ReadRecord], rows: Rows) -> list[ReadRecord]:
    """A failure that is not the design's is excluded, but the test did run until then."""
    if rows.layout == "trials" or rows.layout == "counts":
        return records
    for index in sorted(rows.time_still_counts):
        failure = records[index]
        failure.ended_in_failure = True  # which is all that a failure log needs
        if rows.layout == "time":
            records.append(running_time_of(failure))
            failure.time = Decimal(0)
    return records


def running_time_of(failure: ReadRecord) -> ReadRecord:
    kept = {name: getattr(failure, name) for name in ("date", "lab", "serial", "file", "row")}
    return ReadRecord(failure.stage, failure.trials, failure.time, 0, **kept)
