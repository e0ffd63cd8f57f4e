"""A sample's failures that were found at inspections, and so lie between two times."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from .extra_rows import absorb_units_row
from .grid import Cell, is_blank
from .headers import Header, parse_header, unit_of
from .model import ReadOptions
from .point import Point
from .problems import BadCell, Unreadable, quote
from .shapes.sheet import is_nothing, is_number
from .table import Table
from .units import UNIT_WORDS
from .vocabulary import any_of, cell_words, fold, words_for
from .words import NO, PASS, UNFINISHED

_KINDS = cell_words("inspection_words")
_WORD = re.compile(any_of("inspection_words", *set(_KINDS.values())))
_NEVER = NO | PASS | UNFINISHED | words_for("lists", "survived") | {"inf", "infinity", "∞", "none", "never"}
_TWICE = re.compile(r"(\([^()]+\)) \1$")
_MAP = 'map it to "last_seen" with the option "columns"; if not, to "ignore".'


def kinds_in(name: str) -> set[str]:
    """The kinds of word in a header's name. "other" stands for any that is neither known nor a unit."""
    rest = set(_WORD.sub(" ", name).split()) - UNIT_WORDS.keys()
    return ({_KINDS[word] for word in _WORD.findall(name)} - {"filler"}) | ({"other"} if rest else set())


def is_last_seen(header: Header) -> bool:
    kinds = kinds_in(header.name)
    return kinds == {"lower"} or {"last"} < kinds <= {"last", "inspection", "working"}


def is_found_at(header: Header) -> bool:
    """As "Found failed" is, or "Read point (h)"."""
    kinds = kinds_in(header.name)
    return bool(kinds & {"found", "inspection"}) and kinds <= {"found", "inspection", "failed"}


def settle_unit(table: Table) -> None:
    """The two ends of an interval have one unit, whether a header or a row of units states it."""
    if seen := table.cells.get("last_seen"):
        is_unit = seen[0] == table.cells["value"][0] and str(seen[0]).strip("()[] ").casefold() in UNIT_WORDS
        seen[0] = "" if is_unit else seen[0]
    absorb_units_row(table, "value")
    table.all_headers[table.positions["value"]] = _TWICE.sub(r"\1", table.title("value"))
    if "last_seen" in table.cells and (unit := unit_of(table.header("last_seen"))):
        if not unit_of(table.header("value")):
            table.all_headers[table.positions["value"]] += f" ({unit})"
        elif unit_of(table.header("value")) != unit:
            message = f"Give these times in the same unit as {quote(table.title('value'))}."
            raise Unreadable(message, column=table.title("last_seen"))


def suspend_unfound(table: Table) -> None:
    """A unit that was never found failed is suspended at its last inspection, which is written as 120+."""
    if "last_seen" not in table.cells:
        return
    low, high = (kinds_in(table.header(name).name) for name in ("last_seen", "value"))
    if low == {"lower"} and high != {"upper"} and "last_seen" not in table.chosen:
        message = f"If units were last seen working at these times, {_MAP}"
        raise Unreadable(message, column=table.title("last_seen"))
    table.cells["value"] = [
        f"{seen}+" if is_number(seen) and (is_nothing(found) or fold(str(found).strip()) in _NEVER) else found
        for seen, found in zip(table.cells["last_seen"], table.cells["value"], strict=True)
    ]


def refuse_unread_inspections(table: Table, parse: Callable[[Cell], float]) -> None:
    """An earlier time under a header that we do not know would leave every failure looking exact."""
    for title, position in table.unread.items():
        header, cells = parse_header(title), table.sample(position)
        try:
            pairs = [
                (parse(a), parse(b))
                for a, b in zip(cells, table.cells["value"], strict=False)
                if not is_blank(a)
            ]
        except BadCell:
            continue
        is_earlier = all(a <= b for a, b in pairs) and any(0 < a < b for a, b in pairs)
        is_time = unit_of(header) or header.name.endswith(("time", "start"))
        hints = kinds_in(header.name) & {"last", "inspection", "found"}
        if pairs and (hints or (is_earlier and is_time) or (is_time and is_found_at(table.header("value")))):
            message = (
                f"Each failure would be taken to lie exactly at {quote(table.title('value'))}. "
                f"If units were last seen working at this column's times, {_MAP}"
            )
            raise Unreadable(message, column=title)


def between_inspections(table: Table, points: list[Point], parse: Callable[[Cell], float]) -> list[Point]:
    """`points` has the same number for each of the table's rows, in their order."""
    seen = table.parse("last_seen", lambda cell: 0.0 if is_nothing(cell) else parse(cell))
    each, placed = len(points) // max(len(seen), 1), []
    for index, point in enumerate(points):
        last = seen[index // each]
        if last is None or not point.count or last == point.value:
            placed.append(point)
        elif not 0 <= last < point.value:
            message = f"This must be from 0 to the time under {quote(table.title('value'))}, {point.value:g}."
            table.problem(index // each, "last_seen", message)
        elif point.failed:
            placed.append(replace(point, last_seen_working=last))
        else:
            was_not_found = last and "found" in kinds_in(table.header("value").name)
            placed.append(replace(point, value=last) if was_not_found else point)
    return placed


def suggests_read_points(table: Table, points: Sequence[Point]) -> bool:
    """Failures pile up at a few round times, or a header speaks of inspections."""
    failures = [point for point in points if point.failed and point.count]
    times = {point.value for point in failures}
    are_round = len(times) > 1 and all(time > 0 and (time % 24 == 0 or time % 50 == 0) for time in times)
    pile_up = sum(point.count for point in failures) >= 2 * len(times) or 168 in times
    return is_found_at(table.header("value")) or (are_round and pile_up)


def at_read_points(table: Table, points: list[Point], options: ReadOptions, *, proven: bool) -> list[Point]:
    """Put each failure between its time and the one before, unless the user says that it is exact."""
    if options.found_at == "exact" or not any(point.failed and point.count for point in points):
        return points
    times = sorted({0.0, *(point.value for point in points)})
    listed = ", ".join(f"{time:g}" for time in times[1:9]) + ", ..." * (len(times) > 9)
    if not (proven or options.found_at):
        message = f"In {table.file}, were the units only inspected at {listed}, or did they fail at just those times?"
        table.findings.ask("found_at", message)
        raise Unreadable
    table.notice(
        f"the read points are {listed}. Each failure lies between the one that found it and the one before."
    )
    before = {later: earlier for earlier, later in pairwise(times)}
    return [replace(p, last_seen_working=before.get(p.value)) if p.failed else p for p in points]
