"""A column that says whether a row counts: "Valid?", "Void", "Relevant?"."""

from decimal import Decimal
from functools import partial

from ..grid import Cell
from ..model import ReadOptions, ReadRecord
from ..problems import BadCell, quote
from ..table import Table
from ..words import FAIL, NO, PASS, YES, word_of
from .cues import says, without
from .rows import Rows

_NOTHING = ("", "-", "n/a")


def exclude_invalid(rows: Rows, table: Table, options: ReadOptions) -> None:
    for title, position in table.unread.items():
        if title not in table.used and (cue := _cue(title, table.sample(position), rows.layout)):
            _exclude(rows, table, options, title, cue)


def _cue(title: str, sample: list[Cell], layout: str) -> str | None:
    words = {word_of(str(cell)) for cell in set(sample)}.difference(_NOTHING)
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


def _exclude(rows: Rows, table: Table, options: ReadOptions, title: str, cue: str) -> None:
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
    if not marked:
        return
    how = "leaves blank" if only_ticks else f"has {quote(cells[marked[0]])} on"
    message = f"In {table.file}, {quote(title)} {how} {len(marked):,} row(s). Do they count?"
    is_plain = not is_of_failures and not only_ticks and not without(title, cue, "moment")
    answer = options.invalid or ("exclude" if is_plain else None)
    if not answer:
        table.findings.ask("invalid", message)
        return
    table.findings.offer("invalid", message, answer)
    if answer == "count":
        table.notice(f"{len(marked):,} row(s) were counted in spite of {quote(title)}.")
        return
    for index in marked:
        rows.exclusions.setdefault(index, f"The file has {quote(cells[index])} under {quote(title)}.")
    if is_of_failures:
        rows.time_still_counts.update(marked)


def keep_running_time(records: list[ReadRecord], rows: Rows) -> list[ReadRecord]:
    """A failure that is not the design's is excluded, but the test did run until then."""
    if rows.layout == "trials" or rows.layout == "counts":
        return records
    for index in sorted(rows.time_still_counts):
        failure = records[index]
        failure.ended_in_failure = True  # which is all that a failure log needs
        if rows.layout == "time":
            records.append(
                ReadRecord(
                    failure.stage,
                    failure.trials,
                    failure.time,
                    0,
                    date=failure.date,
                    lab=failure.lab,
                    serial=failure.serial,
                    file=failure.file,
                    row=failure.row,
                )
            )
            failure.time = Decimal(0)
    return records
