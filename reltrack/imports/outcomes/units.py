"""Where a unit is one trial, or its time is read from its meter, a later file must not count it afresh."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from django.db.models import Q

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.imports.outcomes.likeness import unit_of
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.readers import ReadRecord

OPTION = "known_units"
CHOICES = {
    "merge": "They are the same units, and this file goes on from what is stored for each",
    "replace": "They are the same units, and this file has all of their results",
    "separate": "Count them afresh, beside what is stored",
}

Known = list[tuple[list[ReadRecord], list[Stored]]]  # Each unit's new records, and its stored ones.


def settle_known_units(plan: OutcomePlan) -> None:
    """Ask about the units that the source itself has sent before."""
    if not (known := _known_units(plan, plan.holdings)):
        return
    choices = dict(CHOICES)
    if _by_meter(plan) and not all(_goes_on(records[0], rows) for records, rows in known):
        del choices["merge"]
    if any({r.stage for r in rows} - {plan.keys[r.stage] for r in records} for records, rows in known):
        del choices["replace"]
    answer = plan.decide(plan.options, OPTION, _message(known, "An earlier file of this source"), choices)
    if answer == "replace":
        for row in (row for _, rows in known for row in rows):
            plan.withdraw(row)
    elif answer == "merge":
        (_go_on_from_meters if _by_meter(plan) else _merge_trials)(plan, known)
        plan.relies_on.update(pk for _, rows in known for r in rows for pk in plan.holdings.imports_behind(r))


def warn_of_known_units(plan: OutcomePlan) -> None:
    """Units that were typed, or came from elsewhere, are not the file's to change."""
    if not (_by_meter(plan) or plan.read_as("trial") == "unit"):
        return
    others = ~Q(added_by__in=plan.holdings.imports.values("change")) if plan.source else Q()
    if known := _known_units(plan, Holdings(plan.holdings.product), others):
        plan.notices.append(
            f"{_message(known, 'The product')} They are counted again, beside what is stored."
        )


def _by_meter(plan: OutcomePlan) -> bool:
    """A log on one clock for the whole test, or with a stated start, is a matter of `clock_start`."""
    if plan.reading.layout != "failure_log":
        return plan.read_as("time_is") == "reading"
    per_unit = plan.reading.clock_of == "serial" or len({r.serial for r in plan.reading.records}) == 1
    return per_unit and "clock_start" not in plan.options


def _known_units(plan: OutcomePlan, holdings: Holdings, condition: Q | None = None) -> Known:
    by_meter = _by_meter(plan)
    if not (by_meter or plan.read_as("trial") == "unit"):
        return []
    spans_stages = by_meter and plan.read_as("clock") != "per_stage"
    new: dict[tuple[str, str], list[ReadRecord]] = defaultdict(list)
    for record in plan.new:
        if record.serial and (by_meter or not record.excluded):
            new["" if spans_stages else plan.keys[record.stage], unit_of(record)].append(record)
    stored: dict[tuple[str, str], list[Stored]] = defaultdict(list)
    for row in holdings.rows(Q(deleted_at=None) & ~Q(serial="") & (condition or Q())):
        if (key := ("" if spans_stages else row.stage, unit_of(row))) in new and (
            by_meter or not row.excluded
        ):
            stored[key].append(row)
    settled = plan.matched | {row.pk for row in plan.withdrawn}  # By their record ids.
    return [(new[key], rows) for key, rows in stored.items() if settled.isdisjoint(row.pk for row in rows)]


def _message(known: Known, holder: str) -> str:
    return (
        f"{holder} already has {counted(len(known), 'unit')} of this file, such as “{known[0][0][0].serial}”."
    )


def _time_beyond(record: ReadRecord, rows: list[Stored]) -> Decimal:
    return (record.time or Decimal(0)) - sum(row.time or 0 for row in rows)


def _goes_on(record: ReadRecord, rows: list[Stored]) -> bool:
    time = _time_beyond(record, rows)
    return time > 0 or (time == 0 and not record.failures)


def _go_on_from_meters(plan: OutcomePlan, known: Known) -> None:
    times = {id(records[0]): _time_beyond(records[0], rows) for records, rows in known}
    plan.new = [
        replace(record, time=times[id(record)]) if id(record) in times else record
        for record in plan.new
        if times.get(id(record)) != 0
    ]


def _merge_trials(plan: OutcomePlan, known: Known) -> None:
    """A unit stays one trial, failed if any of its rows in any file failed."""
    for records, rows in known:
        failed = next((record for record in records if record.failures), None)
        if failed and not any(row.failures for row in rows):
            changes = {"trials": rows[0].trials, "time": None, "failures": 1, "ended_in_failure": False}
            plan.corrections.append((rows[0], changes | {"failure_mode": failed.failure_mode}))
    merged = {id(record) for records, _ in known for record in records}
    plan.new = [record for record in plan.new if id(record) not in merged]
    plan.notices.append(f"Merged with their earlier results: {counted(len(known), 'unit')}.")
