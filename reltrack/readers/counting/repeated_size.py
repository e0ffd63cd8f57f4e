"""A quantity tested, or a test time, that is written again beside each failure mode."""

from decimal import ROUND_DOWN, Decimal

from .. import limits
from ..grid import is_blank
from ..model import ReadOptions
from ..numbers import EXACT
from ..problems import Unreadable, printable, quote
from ..table import SAMPLE, Table
from .cues import says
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
    name = {"counts": "trials", "time": "time"}.get(rows.layout, "")
    if name not in table.cells or "failures" not in table.cells:
        return
    sizes = getattr(rows, name)
    modes = rows.modes or _unread_modes(rows, table, sizes)
    groups = _groups(rows, table, sizes, modes) if modes else []
    if not modes or not groups:
        return
    first = groups[0]
    message = (
        f"In {table.file}, {quote(table.title(name))} is {sizes[first[0]]} beside both {quote(modes[first[0]])} "
        f"and {quote(modes[first[1]])}. Is that one test, or several?"
    )
    answer = options.repeated or ("once" if "merged size" in table.findings.hints else None)
    if not answer:
        table.findings.ask("repeated", message)
        raise Unreadable
    table.findings.offer("repeated", message, answer)
    if answer == "each":
        return
    table.notice(f"{quote(table.title(name))} was counted once for all of the failure modes beside it.")
    rows.successes = None
    rows.modes = [mode if count else "" for mode, count in zip(modes, rows.failures, strict=True)]
    for head, *rest in groups:
        # Each mode stays a record, with a share of the size.
        size, failures = sizes[head], sum(rows.failures[index] for index in (head, *rest))
        if name == "trials" and failures > size:
            table.problem(head, "failures", f"The failure modes have {failures} failures in {size} trials.")
        for index in rest:
            share = rows.failures[index]
            if name == "time":
                share = EXACT.divide(size, len(rest) + 1).quantize(_STEP, ROUND_DOWN, EXACT)
            sizes[index] = share
            sizes[head] = EXACT.subtract(sizes[head], share) if name == "time" else sizes[head] - share


def _unread_modes(rows: Rows, table: Table, sizes: list[int]) -> list[str] | None:
    """A column of failure modes or test steps, by its header or by its words beside nothing but failures."""
    for title, position in table.unread.items():
        texts = [str(cell).strip() for cell in table.sample(position)]
        is_named = any(says(title, cue) for cue in ("failure", "cause", "step"))
        are_words = not any(map(str.isdigit, "".join(texts))) and not says(title, "setting")
        is_one_size = len(rows.groups(rows.stages, sizes, limit=SAMPLE)) == len(set(rows.stages[:SAMPLE]))
        if any(map(str.isalpha, "".join(texts))) and (
            is_named or (are_words and is_one_size and all(rows.failures[:SAMPLE]))
        ):
            return [printable(str(cell).strip(), limits.MAX_NAME_LENGTH) for cell in table.column(position)]
    return None


def _groups(rows: Rows, table: Table, sizes: list[int], modes: list[str]) -> list[list[int]]:
    """Rows of one batch and size, each with another failure mode."""
    lots = [
        table.column(at) for title, at in table.unread.items() if says(title, "lot") or says(title, "period")
    ]
    for dates in [rows.dates, None] if rows.dates and all(modes) else [rows.dates]:
        keys = (rows.stages, sizes, rows.labs, rows.serials, dates, *lots)
        for limit in (SAMPLE, None):
            groups = [group for group in rows.groups(*keys, limit=limit) if len(group) > 1]
            groups = [group for group in groups if rows.layout == "time" or sizes[group[0]] > 1]
            if not groups or not all(len({modes[i] for i in group} - {""}) == len(group) for group in groups):
                groups = []
                break
        if groups:
            return groups
    return []
