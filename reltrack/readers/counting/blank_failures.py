"""A column of failures that the lab fills in only when there were some."""

from ..grid import is_blank
from ..model import ReadOptions
from ..problems import quote
from ..table import Table
from .cues import without

_DASHES = ("-", "–", "—", "/")


def read_blank_as_none(table: Table, options: ReadOptions) -> None:
    has = table.cells
    if "failures" not in has or "event" in has or "result" in has:
        return
    cells = has["failures"]
    distinct = {cell for cell in set(cells) if isinstance(cell, str) and not cell.isdigit()}
    nones = {
        cell for cell in distinct if cell.strip() in _DASHES or (cell.isalpha() and not without(cell, "none"))
    }
    blanks = set(filter(is_blank, distinct))
    if not nones and not blanks:
        return
    # A row with no numbers at all is left to be refused.
    sizes = [has[name] for name in ("trials", "successes", "time", "cumulative_time") if name in has]
    indexes = [
        i
        for i, cell in enumerate(cells)
        if cell in blanks and not (sizes and all(is_blank(s[i]) for s in sizes))
    ]
    title = quote(table.title("failures"))
    if indexes:
        message = f"In {table.file}, {title} is blank on {len(indexes):,} row(s). What does a blank mean?"
        # A lab that writes 0 elsewhere, or has only its last rows blank, may not have the results yet.
        writes_zeros = bool(nones) or "0" in {str(cell).strip() for cell in set(cells)}
        is_habit = not writes_zeros and indexes[0] < len(cells) - len(indexes)
        is_checked = "trials" in has and "successes" in has
        answer = options.blank_failures or ("none" if is_habit or is_checked else None)
        if not answer:
            table.findings.ask("blank_failures", message)
            return
        table.findings.offer("blank_failures", message, answer)
        meaning = "read as no failures" if answer == "none" else "left out, as not yet known"
        table.notice(f"{len(indexes):,} row(s) with {title} blank were {meaning}.")
    zeros = set(indexes)
    has["failures"] = ["0" if i in zeros or cell in nones else cell for i, cell in enumerate(cells)]
    if options.blank_failures == "unknown":
        table.drop(zeros)
