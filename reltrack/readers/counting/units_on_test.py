"""A number of units beside a test time, which may be each unit's time or that of all together."""

from dataclasses import replace

from ..model import ReadOptions, ReadRecord
from ..numbers import EXACT, checked_time
from ..problems import BadCell, Findings, Unreadable, quote
from ..table import Table
from .cues import says, without
from .rows import Rows

_OTHER_COUNTS = ("failure", "success", "not_a_count", "retest", "start", "end")


def find_units(table: Table, options: ReadOptions) -> None:
    has = table.cells
    if "trials" in has:
        return
    is_timed = ("time" in has or "cumulative_time" in has) and (
        options.kind == "timed" or (not options.kind and "result" not in has)
    )
    for title, position in table.unread.items():
        is_named = says(title, "units") and not without(title, "units", "numbering", "on_test")
        # "Pumps on test" may be wrong, but then it is only asked about.
        if is_named or (
            is_timed and says(title, "how_many") and not any(says(title, cue) for cue in _OTHER_COUNTS)
        ):
            cells = table.sample(position)
            if any(str(cell).strip().isdecimal() for cell in cells) and (is_timed or "result" not in has):
                table.adopt("trials", title, table.column(position))
                table.used.add(title)
                return


def ask_whose_time(rows: Rows, table: Table, options: ReadOptions) -> None:
    if rows.time is None or not rows.trials:
        return
    units, rows.trials = rows.trials, None
    if set(units) == {1}:
        return
    title, time = table.title("trials"), table.title("time") or table.title("cumulative_time")
    is_total = says(time, "unit_hours") or any(says(other, "each") for other in table.unread)
    answer = options.time_per or ("all" if is_total else "unit" if says(time, "each") else None)
    message = f"In {table.file}, is {quote(time)} the time of each of the {quote(title)}, or of all together?"
    if not answer:
        table.findings.ask("time_per", message)
        # A header such as "Trials" may also mean that the file is for another product.
        fault = "" if title in table.used else "This column counts trials or units, but the product is timed."
        raise Unreadable(fault, column=title)
    table.findings.offer("time_per", message, answer)
    if answer == "all":
        table.notice(f"{quote(time)} was read as the time of all {quote(title)} together.")
        return
    table.notice(f"{quote(time)} was multiplied by {quote(title)}.")
    rows.trials = units
    table.findings.hints.add("units")
    if "failures" not in table.cells:  # a result holds for each of the row's units
        rows.failures = [failed * count for failed, count in zip(rows.failures, units, strict=True)]


def multiply_by_units(records: list[ReadRecord], findings: Findings) -> list[ReadRecord]:
    """Comes last, since a unit's readings must first have become the time between them."""
    for index, record in enumerate(records):
        if record.time is not None and record.trials is not None:
            time = EXACT.multiply(record.time, record.trials)
            try:
                if record.failures and not record.trials:
                    raise BadCell("There are failures but no units.")
                records[index] = replace(record, time=checked_time(time, str(time)), trials=None)
            except BadCell as fault:
                findings.problem(record.file, record.row, "", str(fault))
    return records
