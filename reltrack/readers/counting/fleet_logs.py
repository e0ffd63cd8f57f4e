"""Failure logs of several units that each have their own age. On one clock, most of their time would be lost."""

from ..headers import TIMES, parse_header
from ..model import ReadOptions
from ..problems import quote
from ..table import Table
from ..words import END, word_of
from .cues import says_only


def find_ages(table: Table, options: ReadOptions) -> None:
    """Only in a log that names its units: elsewhere an age is a life, or one more fact about a trial."""
    has = table.cells
    if "serial" in has:
        is_log = "event" in has or options.kind == "timed"
    else:
        is_log = "event" in has and any(map(_names_machines, table.unread))
    if not is_log or any(name in has for name in TIMES):
        return
    for title, position in table.unread.items():
        if says_only(parse_header(title).name, "age", "to", "failure", "machine"):
            table.adopt("cumulative_time", title, table.column(position))
            table.findings.hints.add("ages")
            return


def find_fleet_units(table: Table, options: ReadOptions) -> None:
    """A column that may name the units: by its header, or since each of its values has an end."""
    has = table.cells
    if "event" not in has or "serial" in has or options.clock_of == "test":
        return
    if "cumulative_time" not in has and options.time_is != "reading":
        return
    ends = [index for index, cell in enumerate(has["event"]) if word_of(str(cell)) in END]
    stages = has.get("stage") or [""] * len(table.rows)
    has_spare_ends = len(ends) > len({stages[index] for index in ends})
    for title in sorted(table.unread, key=lambda title: not _names_machines(title)):
        if title in table.used or not (has_spare_ends or _names_machines(title)):
            continue
        names = table.texts(table.unread[title], whole=True)
        ended = {names[index] for index in ends}
        if len(set(names)) < 2 or not all(names) or not (_names_machines(title) or ended == set(names)):
            continue
        if options.clock_of or "ages" in table.findings.hints:
            table.adopt("serial", title, list(names))
            table.notice(f"{quote(title)} was read as the serial of the unit.")
        else:
            message = f"Are the times in {table.file} those of the whole test, or of each {quote(title)}?"
            table.findings.ask("clock_of", message)
        return


def _names_machines(title: str) -> bool:
    return says_only(title, "machine", "numbering")
