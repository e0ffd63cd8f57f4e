"""Decide which layout a table of outcomes has, from its columns and the kind of product."""

import re

from .counting.readings import TIME_QUESTION
from .grid import Cell, is_blank
from .headers import MEASURES, TIMES, YES_NO_HEADERS, unit_of
from .model import ReadOptions
from .problems import Unreadable, quote
from .remarks import split_remark
from .table import Table
from .vocabulary import words_for
from .words import END, PASS, SIDE_EVENTS, UNFINISHED

KINDS = {
    "trials": "pass_fail",
    "counts": "pass_fail",
    "station": "pass_fail",
    "time": "timed",
    "failure_log": "timed",
}
_TIME_OF_DAY = re.compile(r"(?:[01]?\d|2[0-3]):\d\d(?::\d\d)?")
_BARE_TIME = ("time", "时间", "zeit", "時間", "temps", "tiempo")
_SUSPENDED = words_for("results", "suspended")
_REMAP = 'map the columns with the option "columns"'


def choose_layout(table: Table, options: ReadOptions) -> str:
    """Name the layout, and set aside the columns that it does not use."""
    has = table.cells
    for name, others in (("trials", TIMES), ("time", ("trials", "result", "cumulative_time"))):
        if name in has and table.is_empty(name) and any(o in has and not table.is_empty(o) for o in others):
            table.reassign(name, None)
    kind = options.kind or _kind_from_columns(table)
    layout, used = _pass_fail_layout(table, options) if kind == "pass_fail" else _timed_layout(table, options)
    for name in MEASURES:
        if name in has and name not in used:
            if not table.is_empty(name):
                table.notice(f"the column {quote(table.title(name))} was not used.")
            table.reassign(name, None)
    return layout


def _kind_from_columns(table: Table) -> str:
    has = table.cells
    time = next((name for name in TIMES if name in has), None)
    if not time:
        return "pass_fail"
    has_trials = "trials" in has and table.title("trials") not in table.used  # not "Units on test"
    if has_trials or ("successes" in has and "failures" in has):
        if table.is_empty(time):
            return "pass_fail"
        message = f"{table.file} has both counts of trials and test time. Which kind of product is it for?"
        table.findings.ask("kind", message)
        raise Unreadable
    if "failures" in has or "event" in has or time == "cumulative_time":
        return "timed"
    has_suspensions = any(split_remark(cell)[0] in _SUSPENDED for cell in set(has.get("result", ())))
    return "timed" if has_suspensions else "pass_fail"


def _pass_fail_layout(table: Table, options: ReadOptions) -> tuple[str, set[str]]:
    has = table.cells
    if options.quantity == "ignore" and "trials" in has and ("result" in has or _numbers_the_rows(table)):
        table.reassign("trials", None)
    counted = [name for name in ("successes", "failures") if name in has]
    if counted and ("trials" in has or len(counted) == 2):
        if not options.quantity and _numbers_the_rows(table):
            table.findings.ask("quantity", f"In {table.file}, what is {quote(table.title('trials'))}?")
            raise Unreadable("This looks like row numbers.", column=table.title("trials"))
        return "counts", {"trials", *counted}
    if "result" in has:
        # "Qty" beside a result repeats the row; a count of failures must agree with it.
        has_quantity = any(
            str(cell).strip()[:1].isdigit() for cell in has.get("trials", ())
        )  # not "Units: V"
        return "trials", {"result", *counted, *["trials"] * has_quantity}
    time = next((name for name in TIMES if name in has), None)
    is_timed = time and counted == ["failures"] and table.header(time).key != "duration"
    if counted and table.header(counted[0]).key in YES_NO_HEADERS and not is_timed:
        return "trials", set(counted)
    if time:
        message = "This column holds test time, but the product counts pass/fail trials."
        raise Unreadable(message, column=table.title(time))
    raise Unreadable(
        f'There is no column for the trials or the result. Add "trials" or "result", or {_REMAP}.'
    )


def _timed_layout(table: Table, options: ReadOptions) -> tuple[str, set[str]]:
    has = table.cells
    if not any(name in has for name in TIMES):
        column = next(table.title(name) for name in ("trials", *MEASURES) if name in has)
        message = f'The product is timed, but the table has no test time. Add "hours", or {_REMAP}.'
        raise Unreadable(message, column=column)
    # Not "Units: h", nor a column of ones.
    has_units = any(
        text[:1].isdigit() and text != "1" for text in map(str.strip, map(str, set(has.get("trials", ()))))
    )
    units = {"trials"} if has_units else set()
    if "time" in has and "cumulative_time" in has and "failures" not in has:
        table.reassign("time", None)
    if "time" in has:
        _refuse_time_of_day(table)
    if "time" in has and "event" in has and "failures" not in has and not options.time_is:
        message = (
            f"In {table.file}, is {quote(table.title('time'))} a running clock or each run's own length?"
        )
        table.findings.ask("times", message)
        raise Unreadable
    _obey_time_is(table, options)
    if "event" in has:
        table.findings.hints.add("events")
    elif "time" not in has and "failures" not in has and "result" in has:
        cells = {split_remark(str(cell))[0] for cell in set(has["result"])}
        if cells & (END - UNFINISHED | SIDE_EVENTS):
            if not cells & PASS:  # a unit may fail after a check that it passed, but not after its end
                table.findings.hints.add("events")
            table.reassign("result", "event")
    verdict = next(name for name in ("failures", "event", "result", "successes") if name in has)
    if verdict == "successes" and table.header(verdict).key not in YES_NO_HEADERS:
        raise Unreadable("A timed product needs failures, not successes.", column=table.title(verdict))
    if "time" in has:
        return "time", {"time", verdict, *units}
    return "failure_log", {"cumulative_time", "event", verdict, *units}


def _obey_time_is(table: Table, options: ReadOptions) -> None:
    has = table.cells
    if "cumulative_time" not in has and options.time_is == "reading":
        table.reassign("time", "cumulative_time")
    elif "time" not in has and options.time_is == "duration" and not options.times:
        table.reassign("cumulative_time", "time")
    if "time" not in has:
        table.findings.offer("time_is", TIME_QUESTION, "reading")


def _numbers_the_rows(table: Table) -> bool:
    cells = table.cells.get("trials", [])
    if len(cells) < 3 or "trials" in table.chosen or table.header("trials").key == "trials":
        return False
    return all(str(cell).strip() == str(number) for number, cell in enumerate(cells, 1))


def _refuse_time_of_day(table: Table) -> None:
    header = table.header("time")
    if "date" not in table.cells or "time" in table.chosen or header.key not in _BARE_TIME:
        return
    cells: set[Cell] = {cell for cell in table.cells["time"] if not is_blank(cell)}
    if cells and not unit_of(header) and all(_TIME_OF_DAY.fullmatch(str(cell).strip()) for cell in cells):
        message = (
            'Beside a date, this looks like the time of day. If it is test time, name the column "hours" or '
            'map it to "time" with the option "columns".'
        )
        raise Unreadable(message, column=table.title("time"))
