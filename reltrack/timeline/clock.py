"""Put a stage's records on one clock of test time. Nothing here needs Django or a database."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

_SEVERAL = "\0"  # No stored name can hold it.


class Run(NamedTuple):
    """A record whose failures, if it has any, came at its end."""

    time: Fraction
    failures: int = 0
    day: date | None = None
    serial: str = ""
    lab: str = ""
    log: int | None = None  # The failure log that it came from, which has already put it in order.
    shares_clock: bool = False  # That log has one clock, and its serials only say which unit failed.
    mode: str = ""


class NoClockError(Exception):
    """The records do not give the failure times. The message completes "In stage X, ..."."""


def failure_times(runs: Sequence[Run], start: Fraction = Fraction(0)) -> tuple[list[float], int]:
    """The cumulative failure times of runs in order of entry, and how many units were pooled for them."""
    failures, units = failures_in_order(runs, start)
    return [time for time, _ in failures], units


def failures_in_order(runs: Sequence[Run], start: Fraction) -> tuple[list[tuple[float, str]], int]:
    """As `failure_times`, with each failure's mode beside its time."""
    units = [in_order(unit) for unit in _units(runs)]
    if len(units) == 1:
        readings = accumulate((run.time for run in units[0]), initial=start)
        next(readings)
        events: Iterable[tuple[Fraction, Run]] = zip(readings, units[0], strict=True)
    else:
        events = _side_by_side(units, start)
    return [
        each for at, run in events if run.failures for each in [(float(at), run.mode)] * run.failures
    ], len(units)


def _units(runs: Sequence[Run]) -> list[list[Run]]:
    """Split the runs by whose time they count: each serial's or, without serials, each lab's."""
    owners = _owners(runs)
    serials, labs = ({owner[part] for owner in owners} for part in (0, 1))
    if len(serials - {""}) <= 1 and ("" not in serials or len(labs - {""}) <= 1):
        return [list(runs)]
    part = 1 if serials == {""} else 0
    if "" in (serials, labs)[part]:
        raise NoClockError("several units or labs have records, and some records do not say whose they are")
    units = defaultdict(list)
    for owner, run in zip(owners, runs, strict=True):
        units[owner[part]].append(run)
    return list(units.values())


def _owners(runs: Sequence[Run]) -> list[tuple[str, str]]:
    """Each run's serial and lab. All the runs of a log with one clock have the same."""
    named = defaultdict(set)
    for run in runs:
        if run.shares_clock:
            named[run.log].add((run.serial, run.lab))
    of_log = {
        log: (_one_name(serial for serial, _ in names), _one_name(lab for _, lab in names))
        for log, names in named.items()
    }
    return [of_log[run.log] if run.shares_clock else (run.serial, run.lab) for run in runs]


def _one_name(names: Iterable[str]) -> str:
    given = set(names) - {""}
    return _SEVERAL if len(given) > 1 else "".join(given)


def in_order(runs: list[Run]) -> list[Run]:
    """By date, then by entry. A log moves as a whole, by its first date."""
    first_day: dict[int, date] = {}
    for run in runs:
        if run.log is not None and run.day:
            first_day.setdefault(run.log, run.day)
    days = [run.day if run.log is None else first_day.get(run.log) for run in runs]
    known = [day for day in days if day]
    if known == sorted(known):
        return runs
    if len(known) < len(days):
        raise NoClockError("the records were not entered in order of date, and some have no date")
    return [runs[place] for place in sorted(range(len(runs)), key=known.__getitem__)]


def _side_by_side(units: list[list[Run]], start: Fraction) -> list[tuple[Fraction, Run]]:
    """Units that start together and run at one pace: at a unit's reading t, the test has Σ min(t, its total)."""
    timelines = [list(zip(accumulate(run.time for run in unit), unit, strict=True)) for unit in units]
    totals = sorted(timeline[-1][0] for timeline in timelines)
    events = sorted(
        (event for timeline in timelines for event in timeline),
        key=lambda event: (float(event[0]), event[1].day or date.min),
    )
    days = [run.day for _, run in events if run.day]
    if any(later < earlier for earlier, later in pairwise(days)):
        raise NoClockError(f"the dates show that its {len(units):,} units or labs did not run in step")
    if totals[0] != totals[-1] and not _dates_overlap(units):
        raise NoClockError(
            f"{len(units):,} units or labs ran for different times, and no dates show that they ran together"
        )
    pooled, finished = [], 0
    for reading, run in events:
        while totals[finished] < reading:
            start += totals[finished]
            finished += 1
        pooled.append((start + reading * (len(units) - finished), run))
    return pooled


def _dates_overlap(units: list[list[Run]]) -> bool:
    """Whether every run is dated, and on some day all units were on test. One date for all shows nothing."""
    days = [[run.day for run in unit if run.day] for unit in units]
    if sum(map(len, days)) < sum(map(len, units)):
        return False
    firsts, lasts = [min(unit) for unit in days], [max(unit) for unit in days]
    return max(firsts) <= min(lasts) and min(firsts) < max(lasts)
