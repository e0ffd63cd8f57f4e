"""Counts that run on from row to row: totals to date, and running failure numbers."""

import re
from itertools import pairwise, product
from typing import Any

from ..model import CHOICES, ReadOptions
from ..problems import Unreadable, quote
from ..table import SAMPLE, Table
from .cues import says, says_only
from .rows import Rows

_Groups = list[list[int]]
_Columns = dict[str, list[int]]
_FALLS = (
    "These were to be totals so far, but they fall from one row to a later one. Correct them, or give the "
    'option "counts_are" as "separate" if each row has counts of its own.'
)


def difference_running_counts(rows: Rows, table: Table, options: ReadOptions) -> None:
    names = ("failures",) if rows.time else ("trials", "successes", "failures")
    columns = {name: getattr(rows, name) for name in names if name in table.cells}
    if rows.layout == "trials" or "event" in table.cells or not columns or not all(columns.values()):
        return
    stated = {name: column for name, column in columns.items() if says(table.title(name), "running")}
    columns = stated or columns
    answer, title = options.counts_are, table.title(list(columns)[-1])
    is_numbering = bool(rows.time) and numbers_the_failures(title, rows.failures)
    if not (stated or answer or is_numbering or _may_run(rows, table, columns)):
        return
    when = _moments(rows, table)
    series = _series(rows, columns, when)
    values = ["separate", *["numbers"] * (is_numbering or (answer == "numbers" and bool(rows.time))), *series]
    choices = [(value, CHOICES["counts_are"][value]) for value in values]
    message = f"In {table.file}, what do the numbers under {quote(title)} count?"
    if answer == "overall" and len(set(rows.stages)) == 1:
        answer = "to_date"
    if (answer and answer not in values) or (not answer and stated and not series):
        raise Unreadable(_FALLS, column=title)
    if not answer:
        groups = next(iter(series.values()), [])
        is_in_order = bool(groups) and (when is not None or _follow_the_rows(groups, columns))
        if stated and is_in_order and values == ["separate", "to_date"]:
            answer = "to_date"
        elif stated or is_numbering or (is_in_order and _suggests_totals(groups, columns, table, title)):
            table.findings.ask("counts_are", f"{message} They never fall from row to row.", choices)
            raise Unreadable
        else:
            return
    table.findings.offer("counts_are", message, answer, choices)
    if answer == "numbers":
        rows.ended = list(map(bool, rows.failures))
        rows.failures = list(map(int, rows.ended))
        table.notice(f"{quote(title)} numbers the failures, so each numbered row is one failure.")
    elif answer in series:
        for column, group in product(columns.values(), series[answer]):
            for later, earlier in pairwise(reversed(group)):
                column[later] -= column[earlier]
        table.notice(f"{quote(title)} holds totals so far, so each row counts only what it adds.")
    if answer != "separate":
        table.findings.hints.add("meter")  # the times may run on as well


def _series(
    rows: Rows, columns: _Columns, when: list[Any] | None, limit: int | None = None
) -> dict[str, _Groups]:
    """For each way in which the counts could be running totals, the rows of each total, oldest first."""
    # A serial may have a count of its own, or only say which unit failed.
    serials = (rows.serials or [])[:limit]
    owners = [serials, None] if len(set(serials)) < len(serials) else [None]
    series = {}
    for value, stages in (("to_date", rows.stages), ("overall", None)):
        for owner in owners:
            groups = _rising(rows.groups(stages, rows.labs, owner, limit=limit), columns, when)
            if groups and all(_is_stage_by_stage([rows.stages[i] for i in group]) for group in groups):
                series[value] = groups
                break
    if len(set(rows.stages)) == 1:
        series.pop("overall", None)
    return series


def _is_stage_by_stage(stages: list[str]) -> bool:
    return sum(a != b for a, b in pairwise(stages)) < len(set(stages))


def numbers_the_failures(title: str, failures: list[Any]) -> bool:
    if "#" not in title and not says(title, "numbering", "one_failure"):
        return False
    numbers = [number for number in failures if number]
    # Each number follows the one before, unless a stage starts again at 1.
    follow = any(all(b in (a + 1, 1) for a, b in pairwise(order)) for order in (numbers, numbers[::-1]))
    are_ids = len(set(numbers)) == len(numbers) and (
        not re.match(r"#|n", title.casefold())
        or max(numbers, default=0) - min(numbers, default=0) < len(numbers)
    )
    return len(numbers) > 1 and max(numbers) > 1 and (follow or are_ids)


def _may_run(rows: Rows, table: Table, columns: _Columns) -> bool:
    """False for most tables, from their first rows."""
    first = next(iter(columns.values()))
    if max(first) < 2 and not says(table.title(next(iter(columns))), "together"):
        return False
    return bool(_series(rows, columns, _moments(rows, table, SAMPLE), SAMPLE))


def _moments(rows: Rows, table: Table, limit: int | None = None) -> list[Any] | None:
    """When each row was written, if a column says."""
    if rows.layout == "failure_log":
        return rows.time
    if rows.dates and all(rows.dates):
        return rows.dates
    for title, position in table.unread.items():
        if says(title, "period"):
            cells = table.sample(position) if limit else table.column(position)
            numbers = [tuple(map(int, re.findall(r"[0-9]{1,9}", str(cell)))) for cell in cells]
            if all(len(number) == 1 for number in numbers):
                return numbers
    return None


def _rising(groups: _Groups, columns: _Columns, when: list[Any] | None) -> _Groups | None:
    """The groups, each in an order in which no count falls; None if there is no such order."""
    ordered = []
    for group in groups:
        group = sorted(group, key=lambda i: (when[i] if when else 0, [c[i] for c in columns.values()]))
        if any(column[b] < column[a] for a, b in pairwise(group) for column in columns.values()):
            return None
        ordered.append(group)
    return ordered


def _follow_the_rows(groups: _Groups, columns: _Columns) -> bool:
    """Do the counts rise down the table, or up it?"""
    pairs = [pair for group in groups for pair in pairwise(sorted(group))]
    steps = {c[b] > c[a] for a, b in pairs for c in columns.values() if c[a] != c[b]}
    return len(steps) < 2


def _suggests_totals(groups: _Groups, columns: _Columns, table: Table, title: str) -> bool:
    """Separate counts seldom rise for long."""
    first = next(iter(columns.values()))
    pairs = [(first[a], first[b]) for group in groups for a, b in pairwise(group) if first[a]]
    rises = sum(b > a for a, b in pairs)
    if says(title, "together") or any(says_only(other, "running", "moment") for other in table.unread):
        return bool(rises) or len(pairs) > 1
    if len(columns) > 1:
        return rises >= max(3, 0.7 * len(pairs))
    return rises >= 2 and len(pairs) >= 3
