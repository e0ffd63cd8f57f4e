"""Times that may be readings of a unit's meter, or its read points. Added up, they would count hours again."""

from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

from ..model import ReadOptions, ReadRecord
from ..problems import Findings, quote
from ..table import SAMPLE, Table
from .cues import says
from .rows import Rows

TIME_QUESTION = "Are the times the length of each run, or readings of a meter?"
_READ_POINTS = set(
    map(Decimal, (0, 24, 48, 72, 96, 168, 250, 336, 500, 504, 672, 750, 840, 1000, 1008, 2000))
)


def note_meter(rows: Rows, table: Table, options: ReadOptions) -> None:
    if rows.layout == "time":
        title = table.title("time")
        if says(title, "meter", "reading", "elapsed"):
            table.findings.hints.add("meter")
        if any(says(title, "period") for title in table.unread):
            table.findings.hints.add("period")


def ask_if_readings(records: list[ReadRecord], options: ReadOptions, findings: Findings) -> list[ReadRecord]:
    """Under `time_is=reading` no record comes here: the table is read as a failure log."""
    if records[0].time is None or "export" in findings.hints:
        return records
    if len(records) > len({record.stage for record in records[:SAMPLE]}) or "meter" in findings.hints:
        findings.offer("time_is", TIME_QUESTION, "duration")
    if options.time_is or _series(records[: 10 * SAMPLE], findings.hints) is None:
        return records
    # A long list with nothing but times is more likely sorted than a meter's.
    if len(records) > SAMPLE and not findings.hints and not any(r.serial or r.date for r in records[:SAMPLE]):
        return records
    if not (series := _series(records, findings.hints)):
        return records
    longest = max(series, key=len)
    whose = f"of {quote(longest[0].serial)}" if longest[0].serial else f"in {quote(longest[0].stage)}"
    times = ", ".join(f"{record.time:f}" for record in longest[:4]) + " …" * (len(longest) > 4)
    if _suggests_readings(series, findings.hints):
        findings.ask("time_is", f"The times {whose} are {times}. {TIME_QUESTION}")
    elif longest[0].serial and all(a.reading < b.reading for a, b in pairwise(longest)):
        findings.notice(
            f'The times {whose}, {times}, were added up as separate runs (see the option "time_is").'
        )
    return records


def _changes(series: list[list[ReadRecord]]) -> list[int]:
    """1 for each rise from a row to the next, -1 for each fall, and 0 where the time stays."""
    return [(b.reading > a.reading) - (b.reading < a.reading) for group in series for a, b in pairwise(group)]


def _series(records: list[ReadRecord], hints: set[str]) -> list[list[ReadRecord]] | None:
    """Each unit's rows in the order of their times; None if these go up and down."""
    if len({record.serial for record in records}) == len(records):
        return []
    units = defaultdict(list)
    for record in records:
        # Only a header can tell a meter that runs on from stages that grow longer.
        units[record.serial, "" if "meter" in hints and record.serial else record.stage].append(record)
    series = [group for group in units.values() if len(group) > 1]
    falls = 0
    for group in series:
        is_dated = all(record.date for record in group)
        if is_dated:
            group.sort(key=lambda record: (record.date, record.reading))
        changes = _changes([group])
        if is_dated:
            falls += changes.count(-1)
        elif len({record.time for record in group}) < len(group):  # else perhaps read points, out of order
            falls += min(changes.count(-1), changes.count(1))
    # Among many readings, one may be mistyped.
    return series if "meter" in hints or 10 * falls <= sum(map(len, series)) - len(series) else None


def _suggests_readings(series: list[list[ReadRecord]], hints: set[str]) -> bool:
    if "meter" in hints:
        return True
    changes = _changes(series)
    rises, falls = changes.count(1), changes.count(-1)
    if changes.count(0) > max(rises, falls):
        return False
    points = [sorted(record.reading for record in group) for group in series]
    longest = max(points, key=len)
    are_distinct = len(set(longest)) == len(longest)
    if are_distinct and len(longest) > 2 and 168 in longest and _READ_POINTS.issuperset(longest):
        return True
    is_dated = all(record.date for group in series for record in group)
    is_one_way = 10 * min(rises, falls) <= len(changes)
    if not all(group[0].serial for group in series):
        has_moments = "period" in hints or (
            is_dated and all(len({r.date for r in g}) == len(g) for g in series)
        )
        are_lives = any(record.ended_in_failure for group in series for record in group)
        return is_one_way and (max(rises, falls) >= 3 if has_moments else rises >= 4 and not are_lives)
    # In any order of rows: the units were all read at the same points, until they failed.
    if len(points) > 1 and are_distinct and all(times[:-1] == longest[: len(times) - 1] for times in points):
        return True
    return is_one_way and (rises >= 2 or falls >= 3 or (rises == 1 and not longest[0]))
