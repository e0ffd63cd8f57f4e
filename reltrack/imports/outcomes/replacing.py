"""A source's whole sheet: afterwards the source's records are this file's.

The totals do not depend on which row is paired with which stored record. Pairing keeps a record's history,
exclusion and edits, and lets the preview show a change as a change.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q

from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.likeness import (
    Row,
    clock_of,
    differences,
    is_most_of,
    measures,
    test_of,
    unit_of,
)
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import VALUES
from reltrack.programs.models.source import Mode
from reltrack.readers import ReadRecord, compare_stages

Key = Callable[[str, Row], Hashable]  # From a stage's key and a row. None pairs with nothing.

_values = attrgetter(*VALUES)
# From the surest to the least sure.
_KEYS: tuple[Key, ...] = (
    lambda stage, row: (stage, row.record_id) if row.record_id else None,
    lambda stage, row: (stage, test_of(row), row.lab, row.excluded),
    lambda stage, row: (stage, unit_of(row), row.date) if row.serial else None,
    lambda stage, row: (stage, unit_of(row), measures(row)) if row.serial else None,
    lambda _, row: row.record_id or None,
    lambda _, row: test_of(row) if row.serial and row.date else None,
    lambda stage, row: (stage, measures(row), row.date, row.excluded),
    lambda stage, row: (stage, measures(row), row.excluded),
)


def replace_records(plan: OutcomePlan) -> None:
    holdings = plan.holdings
    is_log = plan.reading.layout == "failure_log"
    rows = sorted(holdings.rows(Q()) if is_log else _pair_unchanged(plan), key=attrgetter("pk"))
    _follow_new_names(plan, rows)
    if is_log:
        _pair_events(plan, rows)
    else:
        # Of equal rows, the sheet is taken to have dropped the one that was set aside: the cautious count.
        rows.sort(key=lambda row: (row.deleted, row.pk in holdings.edits))
        rows = _pair(plan, rows, _everything)
        rows = _pair(plan, rows, _everything, as_sent=False)  # The sheet has caught up with an edit.
        for key in _KEYS:
            rows = _pair(plan, rows, key)
        _pair_running_totals(plan, rows)
    for row in (row for row in rows if row.pk not in plan.matched):
        if row.deleted:  # Or a later, equal row would be taken for it and left out.
            plan.forgotten.append(row)
        else:
            plan.withdraw(row)
    # Undoing an earlier file would bring back rows that this one lacks.
    for pk, mode in holdings.imports.values_list("pk", "report__mode"):
        plan.relies_on.add(pk)
        if mode == Mode.REPLACE:
            break


def _pair_unchanged(plan: OutcomePlan) -> list[Stored]:
    """Most of a sheet is settled as its stored rows go by. Returns the other rows."""
    if not plan.holdings.imports.exists():
        return []
    keys = [(plan.keys[record.stage], *_values(record)) for record in plan.new]
    left, key_of, edits, others = Counter(keys), attrgetter("stage", *VALUES), plan.holdings.edits, []
    for row in plan.holdings.rows(Q()):
        if left.get(key := key_of(row)) and not row.deleted and row.pk not in edits:
            left[key] -= 1
            plan.recognise(row)
            plan.counts["already_stored"] += 1
        else:
            others.append(row)
    records, plan.new = plan.new, []
    for key, record in zip(reversed(keys), reversed(records), strict=True):
        if left[key]:
            left[key] -= 1
            plan.new.append(record)
    plan.new.reverse()
    return others


def _everything(stage: str, row: Row) -> Hashable:
    return stage, _values(row)


def _pair(plan: OutcomePlan, rows: list[Stored], key: Key, *, as_sent: bool = True) -> list[Stored]:
    """Match the plan's new records with rows of the same key. Returns the rows that are left."""
    if not (rows and plan.new):
        return rows
    waiting: dict[Hashable, list[Stored]] = defaultdict(list)
    for row in reversed(rows):
        version = plan.holdings.as_sent(row) if as_sent else row
        waiting[key(plan.successors.get(version.stage, version.stage), version)].append(row)
    waiting.pop(None, None)
    unpaired = []
    for record in plan.new:
        twins = waiting.get(key(plan.keys[record.stage], record))
        if twins and (key is _everything or not _is_other_test(plan, record, twins[-1])):
            plan.match(record, twins.pop())
        else:
            unpaired.append(record)
    plan.new = unpaired
    return [row for row in rows if row.pk not in plan.matched]


def _is_other_test(plan: OutcomePlan, record: ReadRecord, row: Stored) -> bool:
    """Row numbers serve as ids, and shift: an exclusion must not pass to another unit's test."""
    other_unit, other_day = differences(record, row, plan.holdings.as_sent(row))
    return other_unit or (other_day and not (record.serial and row.serial))


def _pair_running_totals(plan: OutcomePlan, rows: list[Stored]) -> None:
    """Where one row of a stage has gone and one has come, show that as a change. No edit is carried over."""
    live = [row for row in rows if not row.deleted]
    gone, come = Counter(row.stage for row in live), Counter(plan.keys[record.stage] for record in plan.new)
    only = [r for r in live if gone[r.stage] == come[r.stage] == 1 and r.pk not in plan.holdings.edits]
    _pair(plan, only, lambda stage, row: (stage, row.record_id, row.excluded))


def _pair_events(plan: OutcomePlan, rows: list[Stored]) -> None:
    """An event of a log is known by its clock's reading, whatever has since been entered before it."""
    readings: dict[Hashable, Decimal] = defaultdict(Decimal)

    def event(side: str, stage: str, row: Row) -> Hashable:
        clock = clock_of(plan, stage, row)
        readings[side, clock] += row.time or 0
        return clock, readings[side, clock], bool(row.failures)

    stored: dict[Hashable, list[Stored]] = defaultdict(list)
    for row in rows:
        sent = plan.holdings.as_sent(row)
        stored[event("stored", plan.successors.get(sent.stage, sent.stage), sent)].append(row)
    records, plan.new = plan.new, []
    for record in records:
        if twins := stored.get(event("file", plan.keys[record.stage], record)):
            plan.match(record, twins.pop(0))
        else:
            plan.new.append(record)


def _follow_new_names(plan: OutcomePlan, rows: list[Stored]) -> None:
    """A stage that the sheet no longer names, whose rows stand under a new name, has been renamed."""
    holdings, named = plan.holdings, set(plan.keys.values())
    fresh = {name: Counter[Hashable]() for name, key in plan.keys.items() if key not in holdings.stages}
    gone: dict[str, Counter[Hashable]] = defaultdict(Counter)
    for row in rows if fresh else ():
        if not row.deleted and (sent := holdings.as_sent(row)).stage not in named and row.stage not in named:
            gone[row.stage][test_of(sent)] += 1
    for record in plan.new if gone else ():
        if record.stage in fresh:
            fresh[record.stage][test_of(record)] += 1
    for key, stage in holdings.stages.items():
        if key not in gone or not fresh:
            continue
        tests = gone[key]
        # The likest: the one that lacks the fewest of its rows, and then has the fewest others.
        name = min(fresh, key=lambda name: ((tests - fresh[name]).total(), fresh[name].total()))
        if not is_most_of((tests & fresh[name]).total(), tests.total()) or not _fits(plan, key, name):
            continue
        del fresh[name]
        if stage.outcomes.count() == tests.total():
            plan.keys[name], plan.renamed[key] = key, name
            plan.notices.append(f"Stage “{stage}” is renamed “{name}”, and keeps its place and its settings.")
        else:
            plan.successors[key] = plan.keys[name]
            plan.notices.append(f"This source's records move from “{stage}” to “{name}”. Others' stay.")


def _fits(plan: OutcomePlan, key: str, name: str) -> bool:
    """Whether the name could stand at that stage's place. If not, the rows are alike by chance."""
    keys = list(plan.holdings.stages)
    place = keys.index(key)
    return all(
        compare_stages(name, plan.name_of(other)) != (-1 if at < place else 1)
        for at, other in enumerate(keys)
        if at != place
    )
