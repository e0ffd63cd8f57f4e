"""A number of units beside a test time, which may be each unit's time or that of all together."""

import re
from dataclasses import replace

from ..headers import parse_header, unit_of
from ..model import ReadOptions, ReadRecord
from ..numbers import EXACT, checked_time
from ..problems import BadCell, Findings, Unreadable, quote
from ..table import SAMPLE, Table
from .cues import says, says_only
from .rows import Rows

_OTHER_COUNTS = ("failure", "success", "not_a_count", "retest", "start", "end")


def find_units(table: Table, options: ReadOptions) -> None:
    has = table.cells
    if "trials" in has:
        return
    is_timed = ("time" in has or "cumulative_time" in has) and (
        options.kind == "timed" or (not options.kind and "result" not in has)
    )
    is_tally = "result" in has and "serial" not in has and not is_timed
    for title, position in table.unread.items():
        is_named = says_only(title, "units", "numbering", "on_test")
        is_quantity = says(title, "how_many") and not says(title, *_OTHER_COUNTS)
        numbers = [int(text) for text in table.texts(position) if text.isdecimal() and len(text) < 10]
        # Beside a time or a result, a column that is wrongly taken is only asked about.
        if is_timed:
            is_units = is_named or is_quantity or _is_plural(table, title, numbers)
        elif is_tally:
            results = list(zip(has["result"], has.get("stage") or has["result"], strict=True))[:SAMPLE]
            is_listed_once = len(set(results)) == len(results)
            is_units = says_only(title, "units") or (
                is_listed_once and (is_quantity or says_only(title, "tally"))
            )
        else:
            is_units = is_named and "result" not in has
        if numbers and is_units:
            table.adopt("trials", title, table.column(position))
            table.used.add(title)
            return


def _is_plural(table: Table, title: str, numbers: list[int]) -> bool:
    """Such as "Pumps" or "Pumpen", before the time, in a table whose rows name no unit."""
    header = parse_header(title)
    time = table.positions.get("time", -1)
    return (
        not {"serial", "result", "event"} & table.cells.keys()
        and table.unread[title] < time
        and bool(
            re.fullmatch(r"[a-z]{3,}(?:s|en)", header.name) and not header.remark and not unit_of(header)
        )
        and not says(title, "not_units", "lot", "period", *_OTHER_COUNTS)
        and len(numbers) == min(len(table.rows), SAMPLE)
        and 0 < min(numbers, default=0) <= max(numbers) <= 1000
    )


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
