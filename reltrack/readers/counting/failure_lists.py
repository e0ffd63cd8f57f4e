"""Lists in which every row is a failure: failure times, or the tickets of an issue tracker."""

from ..grid import Cell, is_blank
from ..headers import has_outcomes
from ..model import ReadOptions
from ..problems import Unreadable, quote
from ..table import SAMPLE, Table
from ..words import END, FAIL, NO, PASS, YES, word_of
from .cues import says

_RESULTS = PASS | FAIL | YES | NO


def read_failure_list(table: Table, options: ReadOptions) -> None:
    has = table.cells
    if "cumulative_time" not in has:
        return
    has_tickets = _set_aside_ticket_status(table)
    _set_aside_failure_ids(table)
    title = table.title("cumulative_time")
    is_clock = says(title, "running") or not says(title, "failure") or "cumulative_time" in table.chosen
    if has_outcomes(has):
        if not is_clock:  # "Time to failure" beside a result
            table.reassign("cumulative_time", None if "time" in has else "time")
        return
    if options.kind == "pass_fail":
        return
    if not has_tickets and not any(says(header, "failure", "ticket") for header in table.all_headers):
        message = (
            f"The table has {quote(title)}, but no column says which rows are failures. Add a column "
            '"event" or "failures", or map one with the option "columns".'
        )
        raise Unreadable(message)
    events = _events(table)
    time_is = "reading" if is_clock else options.time_is or ("duration" if says(title, "between") else None)
    if not time_is:
        message = f"In {table.file}, is {quote(title)} a running clock, or the length of each unit's run?"
        table.findings.ask("time_is", message)
        raise Unreadable
    table.notice(f"{events.count('failure'):,} row(s) were read as one failure each.")
    if time_is == "duration":
        table.reassign("cumulative_time", "time")
        table.add_column("result", "Result", ["fail" if event == "failure" else "pass" for event in events])
        return
    table.add_column("event", "Event", events)
    if "end" not in events:
        _ask_for_end(table, options)


def _set_aside_ticket_status(table: Table) -> bool:
    """A ticket's "Open" or "Closed" is no result of a test."""
    if "result" not in table.cells:
        return False
    cells = table.cells["result"][:SAMPLE]
    words = [word_of(str(cell)) for cell in cells]
    if 2 * sum(word in _RESULTS for word in words) > len(words):
        return False
    if not any(says(word, "ticket_status") for word in words) and not any(
        says(header, "ticket") for header in table.all_headers
    ):
        return False
    shown = ", ".join(map(quote, list(dict.fromkeys(cells))[:8]))
    table.notice(f"tickets count whatever their {quote(table.title('result'))}: {shown}.")
    table.reassign("result", None)
    return True


def _set_aside_failure_ids(table: Table) -> None:
    """An id such as "F-12" is no number of failures."""
    title = table.title("failures")
    if "#" in title or says(title, "numbering"):
        ids = (str(cell).strip() for cell in table.cells["failures"])
        if all(not text or (text[0].isalpha() and text[-1].isdigit()) for text in ids):
            table.reassign("failures", None)


def _events(table: Table) -> list[Cell]:
    """Each row is a failure, unless a column such as "Issue type" says that only some are."""
    for title, position in table.unread.items():
        words = [word_of(str(cell)) for cell in table.column(position)] if says(title, "kind_of") else []
        if any(word in FAIL for word in words):
            table.used.add(title)
            others = {i for i, word in enumerate(words) if word not in FAIL and word not in END}
            if others:
                table.notice(f"{len(others):,} row(s) were left out, as their {quote(title)} is no failure.")
            table.drop(others)
            return ["end" if word in END else "failure" for i, word in enumerate(words) if i not in others]
    texts = [table.cells[name] for name in ("failure_mode", "note") if name in table.cells]
    texts += [table.column(position) for title, position in table.unread.items() if says(title, "failure")]
    ends = END - {"e", "s"}
    return [
        "" if is_blank(time) else "failure" if ends.isdisjoint(word_of(str(c)) for c in cells) else "end"
        for time, *cells in zip(table.cells["cumulative_time"], *texts, strict=True)
    ]


def _ask_for_end(table: Table, options: ReadOptions) -> None:
    message = f"{table.file} lists failures, but not the end of the test."
    if options.clock_end:
        return
    if not options.stopped:
        table.findings.ask("stopped", f"{message} When did it stop?")
    elif options.stopped == "later":
        table.findings.ask("clock_end", f"{message} What did the clock read when it stopped?")
    else:
        table.findings.offer("stopped", "When did the test stop?", options.stopped)
