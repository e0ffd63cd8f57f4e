"""A second column of times, results or failures: first and final result, all and relevant failures."""

from functools import cache

from ..grid import Cell, is_blank
from ..headers import parse_header, unit_of
from ..model import ReadOptions, stage_key
from ..problems import listed, quote
from ..remarks import split_remark
from ..table import Table
from ..verdicts import is_verdict
from ..words import FAIL, NO, PASS, YES
from .cues import says
from .schema import OUTCOMES

_ALL = "*"
_MAX_RIVALS = 6


def choose_time(table: Table, options: ReadOptions) -> None:
    """Such as "Duration (h)" beside "Total hours", or "Test time" beside "Actual hours"."""
    if "time" not in table.cells or "time" in table.chosen or options.kind == "pass_fail":
        return
    own, meaning = table.title("time"), OUTCOMES.meaning(table.header("time")) or ("time", 0)
    rivals = {
        stage_key(title): title
        for title, position in table.unread.items()
        if title not in table.used
        and any(table.texts(position))
        and (
            OUTCOMES.meaning(header := parse_header(title)) == meaning
            or ("trials" not in table.cells and says(title, "unit_hours"))
            or (says(title, "actual") and unit_of(header))
        )
    }
    if not rivals:
        return
    titles = {stage_key(own): own} | rivals
    answer = table.findings.settle(
        "time_from",
        f"{table.file} has {listed(titles.values())}. Which is the test time that each row adds?",
        titles.get(stage_key(options.time_from or "")),
        [(title, f"Count {quote(title)}") for title in list(titles.values())[:_MAX_RIVALS]],
    )
    table.used.update(rivals.values())
    if answer != own:
        cells = table.column(table.unread[answer])
        table.reassign("time", None)
        table.adopt("time", answer, cells)


def choose_results(table: Table, options: ReadOptions) -> None:
    name = next((name for name in ("result", "failures", "successes") if name in table.cells), None)
    if not name or not table.unread:
        return
    rivals = _failing_elsewhere(table) if name == "result" else _other_counts(table, name)
    mapped = {stage_key(title) for title, field in (options.columns or {}).items() if field == "failures"}
    parts = [title for title in table.unread if name == "failures" and stage_key(title) in mapped]
    if parts:
        rivals.clear()
    for title, position in table.unread.items():
        if title in parts or stage_key(title) == stage_key(options.count_from or ""):
            rivals[title] = table.column(position)
    if not rivals:
        return
    own = table.title(name)
    choices = [(title, f"Count {quote(title)}") for title in (own, *list(rivals)[:_MAX_RIVALS])]
    # Under one header "yes" is a pass and under another a failure, so such columns cannot be joined.
    if name != "result" or not any(
        _word(cell) in YES | NO for cells in rivals.values() for cell in set(cells)
    ):
        choices.append((_ALL, "Failed if any of them failed" if name == "result" else "Add them up"))
    message = f"{table.file} has {quote(own)} and also {quote(next(iter(rivals)))}. Which counts?"
    answers = {stage_key(title): title for title in (*rivals, *dict(choices))}
    answer = answers.get(
        stage_key(options.count_from or (_ALL if parts else own if name in table.chosen else ""))
    )
    answer = table.findings.settle("count_from", message, answer, choices)
    table.used.update(rivals)
    if answer == _ALL:
        combine = _worst if name == "result" else _sum
        table.cells[name] = list(map(combine, table.cells[name], *rivals.values()))
        table.notice(f"{', '.join(map(quote, (own, *rivals)))} were counted together.")
        return
    if answer != own:
        table.reassign(name, None)
        table.adopt(name, answer, rivals[answer])
        if name == "failures" and "successes" in table.cells and "trials" in table.cells:
            table.reassign("successes", None)  # they are the rest of the other column's failures
    others = ", ".join(quote(title) for title in (own, *rivals) if title != answer)
    table.notice(f"{quote(answer)} was counted, and not {others}.")


def _word(cell: Cell) -> str:
    return split_remark(str(cell))[0]


def _failing_elsewhere(table: Table) -> dict[str, list[Cell]]:
    """Columns of results that fail a row which the result passes. An overall result has none."""
    rivals: dict[str, list[Cell]] = {}
    word = cache(_word)
    for title, position in table.unread.items():
        words = set(map(word, table.distinct(position))) - {""}
        filled = [cell for cell in table.sample(position) if word(cell)] or list(words)
        has_verdicts = 2 * sum(map(is_verdict, filled)) > len(filled)
        is_flag = bool(words) and words <= YES | NO
        if is_flag and says(title, "retest") and len(set(table.cells.get("serial", ()))) == len(table.rows):
            # A unit that has only one row, and was reworked, had failed before.
            results = zip(table.cells["result"], table.column(position), strict=True)
            cells = ["fail" if word(flag) in YES and word(own) in PASS else own for own, flag in results]
            rivals |= {title: cells} if cells != table.cells["result"] else {}
        elif (
            says(title, "result")
            or (is_flag and says(title, "first"))
            or (has_verdicts and any(len(w) > 1 or "p" in words for w in words & (PASS | FAIL)))
        ):
            cells = table.column(position)
            pairs = {
                (word(own), word(other)) for own, other in set(zip(table.cells["result"], cells, strict=True))
            }
            if any(
                own != other if is_flag else other in FAIL and own not in FAIL
                for own, other in pairs
                if other
            ):
                rivals[title] = cells
    return rivals


def _whole(cell: Cell) -> int | None:
    text = str(cell).strip()
    return int(text) if text.isdecimal() and len(text) < 12 else None if text.strip("-–—") else 0


def _other_counts(table: Table, name: str) -> dict[str, list[Cell]]:
    """Columns of failures that differ from the one read, unless they are its parts or its running total."""
    rivals, own = {}, table.cells[name]
    for title, position in table.unread.items():
        is_named = says(title, "failure", "relevant") if name == "failures" else says(title, "success")
        if not is_named or parse_header(title).is_percent or says(title, "not_a_count", "running"):
            continue
        cells = table.column(position)
        counts = list(map(_whole, cells))
        if None not in counts and not all(map(is_blank, cells)) and counts != list(map(_whole, own)):
            rivals[title] = cells
    are_parts = len(rivals) > 1 and all(
        _whole(a) == _whole(_sum(*b)) for a, *b in zip(own, *rivals.values(), strict=True)
    )
    return {} if are_parts and not any(says(title, "relevant") for title in rivals) else rivals


def _worst(*cells: Cell) -> Cell:
    return next((cell for cell in cells if _word(cell) in FAIL), cells[0])


def _sum(*cells: Cell) -> Cell:
    counts = [count for count in map(_whole, cells) if count is not None]
    return str(sum(counts)) if len(counts) == len(cells) else next(c for c in cells if _whole(c) is None)
