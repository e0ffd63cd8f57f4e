"""A column that names the unit under a header that we do not know, such as "Board" or "Pump"."""

from collections import Counter
from itertools import pairwise

from .. import limits
from ..model import ReadOptions
from ..problems import quote
from ..table import SAMPLE, Table
from ..words import parse_text
from .cues import says
from .rows import Rows

_NOT_UNITS = ("step", "period", "retest", "demand", "setting", "result")


def find_unit_column(rows: Rows, table: Table, options: ReadOptions) -> None:
    if rows.serials or "event" in table.cells or rows.layout == "counts":
        return
    fits = _holds_steps if rows.layout == "trials" else _holds_readings
    for title, position in table.unread.items():
        if title in table.used or any(says(title, cue) for cue in _NOT_UNITS):
            continue
        names = [str(cell).strip() for cell in table.sample(position)]
        if all(names) and len(set(names)) > 1 and fits(rows, table, options, title, names):
            cells = table.column(position)
            table.adopt("serial", title, cells)
            rows.serials = table.parse("serial", lambda cell: parse_text(cell, limits.MAX_NAME_LENGTH))
            table.notice(f"{quote(title)} was read as the serial of the unit.")
            return


def _holds_steps(rows: Rows, table: Table, options: ReadOptions, title: str, names: list[str]) -> bool:
    """Each unit meets each step once, or comes again only after it has failed."""
    repeated = [group for group in rows.groups(rows.stages, names) if len(group) > 1]
    if not repeated:
        return False
    are_ids = all(name[-1].isdigit() for name in names)
    for other, position in table.unread.items():
        steps = [str(cell) for cell in table.sample(position)]
        shared = sum(count > 1 for count in Counter(steps).values())
        is_step = says(other, "step") or (are_ids and shared > 2 and not all(s[-1:].isdigit() for s in steps))
        if (
            other != title
            and is_step
            and shared > 1
            and 1.1 * len(rows.groups(rows.stages, names, steps)) >= len(names)
        ):
            return True
    are_retests = all(rows.failures[index] for group in repeated for index in group[:-1])
    return are_ids and not all(map(str.isdigit, names)) and len(set(names)) > 2 and are_retests


def _holds_readings(rows: Rows, table: Table, options: ReadOptions, title: str, names: list[str]) -> bool:
    """The times rise for each unit, but not down the table."""
    times = rows.time or []
    rises, rises_anyway = (
        [times[a] < times[b] for group in groups for a, b in pairwise(group)]
        for groups in (rows.groups(rows.stages, names), rows.groups(rows.stages, limit=SAMPLE))
    )
    needed = 2 if rows.layout == "failure_log" else 4
    return len(rises) >= max(needed, len(names) / 3) and len(set(rises)) == 1 < len(set(rises_anyway))
