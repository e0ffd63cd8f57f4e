"""Counts that run on from row to row: totals to date, and running failure numbers."""

import re
from itertools import pairwise
from typing import Any

from ..model import CHOICES, ReadOptions
from ..problems import Unreadable, quote
from ..table import SAMPLE, Table
from .cues import says
from .rows import Rows

_Groups = list[list[int]]


def difference_running_counts(rows: Rows, table: Table, options: ReadOptions) -> None:
    columns = {
        name: getattr(rows, name) for name in ("trials", "successes", "failures") if name in table.cells
    }
    if rows.layout in ("time", "failure_log"):
        columns.pop("trials", None)
    if rows.layout == "trials" or "event" in table.cells or not columns or not all(columns.values()):
        return
    stated = {name: column for name, column in columns.items() if says(table.title(name), "running")}
    columns = stated or columns
    answer, title = options.counts_are, table.title(list(columns)[-1])
    is_numbering = rows.time is not None and numbers_the_failures(title, rows.failures)
    if not (stated or answer or is_numbering or _may_run(rows, table, columns)):
        return
    when = _moments(rows, table)
    serials = rows.serials if rows.serials and len(set(rows.serials)) < len(rows.serials) else None
    series = {}
    for value, stages in (("to_date", rows.stages), ("overall", None)):
        # A serial may have a count of its own, or only say which unit failed.
        for groups in (rows.groups(stages, rows.labs, serials), rows.groups(stages, rows.labs)):
            if value not in series and (ordered := _rising(groups, columns, when)):
                series[value] = ordered
    if sorted(series.get("overall", [])) == sorted(series.get("to_date", [])) and answer != "overall":
        series.pop("overall", None)
    values = ["separate", *["numbers"] * is_numbering, *series]
    choices = [(value, CHOICES["counts_are"][value]) for value in values]
    message = f"In {table.file}, what do the numbers under {quote(title)} count?"
    is_in_order = bool(series) and (
        when is not None or _follow_the_rows(next(iter(series.values())), columns)
    )
    if not answer and stated and list(series) == ["to_date"] and is_in_order and not is_numbering:
        answer = "to_date"
    elif not answer and stated and not series:
        raise Unreadable(_FALLS, column=title)
    elif not answer:
        if stated or is_numbering or (is_in_order and _suggests_totals(series, columns, title)):
            table.findings.ask(
                "counts_are", f"{message} They never fall, as totals so far would not.", choices
            )
            raise Unreadable
        return
    if answer not in values and answer != "numbers":
        raise Unreadable(_FALLS, column=title)
    table.findings.offer("counts_are", message, answer, choices if answer in values else ())
    if answer == "numbers" and rows.time is not None:
        rows.failures = [int(bool(number)) for number in rows.failures]
        rows.ended = list(map(bool, rows.failures))
        table.notice(f"{quote(title)} numbers the failures, so each numbered row is one failure.")
    elif answer in series:
        for column in columns.values():
            for group in series[answer]:
                for later, earlier in pairwise(reversed(group)):
                    column[later] -= column[earlier]
        table.notice(f"{quote(title)} holds totals so far, so each row counts only what it adds.")


_FALLS = (
    "These were to be totals so far, but they fall from one row to a later one. Correct them, or give the "
    'option "counts_are" as "separate" if each row has counts of its own.'
)


def numbers_the_failures(title: str, failures: list[Any]) -> bool:
    if "#" not in title and not says(title, "numbering") and not says(title, "one_failure"):
        return False
    numbers = [number for number in failures if number]
    # Each number follows the one before, unless a stage starts again at 1.
    follow = any(all(b in (a + 1, 1) for a, b in pairwise(order)) for order in (numbers, numbers[::-1]))
    are_ids = len(set(numbers)) == len(numbers) and (
        not re.match(r"#|n", title.casefold())
        or max(numbers, default=0) - min(numbers, default=0) < len(numbers)
    )
    return len(numbers) > 1 and max(numbers) > 1 and (follow or are_ids)


def _may_run(rows: Rows, table: Table, columns: dict[str, list[int]]) -> bool:
    """False for most tables, from their first rows."""
    first = next(iter(columns.values()))
    if max(first) < 2 and not says(table.title(next(iter(columns))), "together"):
        return False
    when = _moments(rows, table, SAMPLE)
    groups = rows.groups(rows.stages, rows.labs, rows.serials, limit=SAMPLE)
    return _rising(groups, columns, when) is not None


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


def _rising(groups: _Groups, columns: dict[str, list[int]], when: list[Any] | None) -> _Groups | None:
    """The groups, each in an order in which no count falls; None if there is no such order."""
    ordered = []
    for group in groups:
        group = sorted(group, key=lambda i: (when[i] if when else 0, [c[i] for c in columns.values()]))
        if any(column[b] < column[a] for a, b in pairwise(group) for column in columns.values()):
            return None
        ordered.append(group)
    return ordered


def _follow_the_rows(groups: _Groups, columns: dict[str, list[int]]) -> bool:
    """Do the counts rise down the table, or up it?"""
    pairs = [pair for group in groups for pair in pairwise(sorted(group))]
    steps = {c[b] > c[a] for a, b in pairs for c in columns.values() if c[a] != c[b]}
    return len(steps) < 2


def _suggests_totals(series: dict[str, _Groups], columns: dict[str, list[int]], title: str) -> bool:
    """Separate counts seldom rise for long."""
    first = next(iter(columns.values()))
    pairs = [
        (first[a], first[b]) for group in next(iter(series.values())) for a, b in pairwise(group) if first[a]
    ]
    rises = sum(b > a for a, b in pairs)
    if says(title, "together"):
        return bool(rises) or len(pairs) > 1
    if len(columns) > 1:
        return rises >= max(3, 0.7 * len(pairs))
    return rises >= 2 and len(pairs) >= 3
