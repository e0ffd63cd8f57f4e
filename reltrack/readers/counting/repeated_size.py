"""One batch or run on several rows: beside each failure mode, each test or each read point."""

import re
from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal
from itertools import compress, product
from operator import add, sub
from typing import Any

from .. import limits
from ..grid import is_blank
from ..headers import parse_header, unit_of
from ..model import ReadOptions
from ..numbers import EXACT
from ..problems import printable, quote
from ..table import SAMPLE, Table
from .cues import names_steps, says
from .rows import Rows

_STEP = Decimal(1).scaleb(-limits.TIME_DECIMALS)


def fill_size_down(table: Table, options: ReadOptions) -> None:
    """Merged cells leave the size only beside a stage's first failure mode."""
    name = "time" if "time" in table.cells else "trials"
    if not {name, "failure_mode", "failures"} <= table.cells.keys() or "" not in table.cells[name]:
        return
    sizes, stages = table.cells[name], table.cells.get("stage")
    for index, mode in enumerate(table.cells["failure_mode"]):
        is_same_stage = not stages or is_blank(stages[index]) or stages[index] == stages[index - 1]
        if index and is_blank(sizes[index]) and not is_blank(mode) and is_same_stage:
            sizes[index] = sizes[index - 1]
            table.findings.hints.add("merged size")


def count_size_once(rows: Rows, table: Table, options: ReadOptions) -> None:
    name = {"counts": "trials", "time": "time"}.get(rows.layout)
    if not name or (name == "time" and "failures" not in table.cells and not rows.serials):
        return
    sizes: list[Any] = getattr(rows, name) or list(map(add, rows.successes or (), rows.failures))
    failures = rows.failures or list(map(sub, sizes, rows.successes or ()))
    for labels, kind in _labels(rows, table, sizes, failures):
        if groups := _groups(rows, table, sizes, failures, labels, kind):
            if _is_one_test(table, options, name, sizes, labels, groups[0]):
                rows.failures, rows.successes = failures, None
                setattr(rows, name, sizes)
                if kind == "mode":
                    rows.modes = [mode if count else "" for mode, count in zip(labels, failures, strict=True)]
                _share(table, name, sizes, failures, groups)
            return


def _is_one_test(
    table: Table, options: ReadOptions, name: str, sizes: list[Any], labels: list[str], group: list[int]
) -> bool:
    title, (one, other, *_) = quote(table.title(name) or "Tested"), group
    message = (
        f"In {table.file}, {title} is {sizes[one]} beside {quote(labels[one])} and {sizes[other]} beside "
        f"{quote(labels[other])}. Is that one test of the same units, or several?"
    )
    answer = options.repeated or ("once" if "merged size" in table.findings.hints else None)
    if is_one := table.findings.settle("repeated", message, answer) == "once":
        table.notice(f"{title} was counted once for all rows of the same test.")
    return is_one


def _share(table: Table, name: str, sizes: list[Any], failures: list[int], groups: list[list[int]]) -> None:
    """Each row stays a record, with a share of the size."""
    has_counts = "failures" in table.cells
    for head, *rest in groups:
        size, total = sizes[head], sum(failures[index] for index in (head, *rest))
        if name == "trials" and total > size:
            table.problem(head, "failures", f"The rows of this test have {total} failures in {size} trials.")
        for index in rest:
            if name == "trials":
                sizes[index] = failures[index]
                sizes[head] -= sizes[index]
            else:  # a failure that ended the run stays at its end
                sizes[index] = EXACT.divide(size * has_counts, len(rest) + 1).quantize(
                    _STEP, ROUND_DOWN, EXACT
                )
                sizes[head] = EXACT.subtract(sizes[head], sizes[index])


def _labels(
    rows: Rows, table: Table, sizes: list[Any], failures: list[int]
) -> Iterator[tuple[list[str], str]]:
    """The columns that may tell the rows of one test apart, each with what it holds."""
    if rows.modes:
        yield rows.modes, "mode"
    for title, position in table.unread.items():
        if kind := _kind_of_label(rows, title, table.texts(position), sizes, failures):
            yield (
                [printable(text, limits.MAX_NAME_LENGTH) for text in table.texts(position, whole=True)],
                kind,
            )
    if (
        rows.time and rows.serials and says(table.title("time"), "together")
    ):  # a unit's total, on each failure
        yield [f"row {row}" * bool(count) for row, count in zip(table.rows, failures, strict=True)], "row"


def _kind_of_label(
    rows: Rows, title: str, texts: list[str], sizes: list[Any], failures: list[int]
) -> str | None:
    if not rows.time and says(title, "meter", "reading"):
        return "read point"
    if not rows.time and unit_of(parse_header(title)):
        times = [int(match[0]) for text in texts if (match := re.match("[0-9]{1,9}", text))]
        return "time" if times and max(times) >= 2 * min(times) else None  # not the hours of each shift
    joined = "".join(texts)
    if not any(map(str.isalpha, joined)):
        return None
    # Two tests of 1,000 hours each are usual, but seldom of one unit.
    if says(title, "failure", "cause", "step") or (names_steps(title) and (rows.serials or not rows.time)):
        return "mode"
    if rows.modes or any(map(str.isdigit, joined)) or says(title, "setting") or not all(failures[:SAMPLE]):
        return None
    is_one_size = len(rows.groups(rows.stages, sizes, limit=SAMPLE)) == len(set(rows.stages[:SAMPLE]))
    return "mode" if is_one_size else None


def _groups(
    rows: Rows, table: Table, sizes: list[Any], failures: list[int], labels: list[str], kind: str
) -> list[list[int]]:
    """Rows of one batch, largest first, each with another label. Failed units may have left the batch."""
    if rows.time and len(set(compress(sizes, labels))) == sum(map(bool, labels)):
        return []
    if rows.serials and len(set(rows.serials)) == len(rows.serials):
        return []
    blank = {""} if kind in ("mode", "row") else set()  # a read point may have been left out
    lots = [
        table.column(at)
        for title, at in table.unread.items()
        if says(title, "lot", "period") or (kind != "mode" and names_steps(title))
    ]

    def is_one_test(group: list[int]) -> bool:
        gone = 0 if kind == "read point" else sizes[group[0]] - sizes[group[-1]]
        return len({labels[i] for i in group} - blank) == len(group) and gone <= sum(
            failures[i] for i in group
        )

    def repeats(*keys: Any, limit: int | None) -> list[list[int]]:
        found = rows.groups(rows.stages, rows.labs, rows.serials, *lots, *keys, limit=limit)
        found = [group for group in found if len(group) > 1 and (rows.time or sizes[group[0]] > 1)]
        return [sorted(group, key=sizes.__getitem__, reverse=True) for group in found]

    by_size = [sizes] if rows.time else [None, sizes]
    for keys in product(by_size, [rows.dates, None] if rows.dates and all(labels) else [rows.dates]):
        if all(map(is_one_test, repeats(*keys, limit=SAMPLE))):
            groups = repeats(*keys, limit=None)
            if groups and all(map(is_one_test, groups)):
                return groups
    return []
