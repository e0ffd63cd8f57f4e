"""Where a unit is one trial, or its time is read from its meter, a later file must not count it afresh."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.db.models import Q

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.imports.outcomes.likeness import Row, unit_of
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.readers import ReadRecord

OPTION = "known_units"
CHOICES = {
    "merge": "They are the same units, and this file goes on from what is stored for each",
    "replace": "They are the same units, and this file has all of their results",
    "separate": "Count them afresh, beside what is stored",
}

Known = tuple[list[ReadRecord], list[Stored]]  # A unit's new records, and its stored ones.


def settle_known_units(plan: OutcomePlan) -> None:
    """Ask about the units that the source itself has sent before."""
    by_meter = _by_meter(plan)
    known, last = _known_units(plan, plan.holdings), _last_readings(plan) if by_meter else {}
    again = _by_unit(plan, plan.from_zero or plan.new) if by_meter else {}
    # What lies between a unit's last reading and its first in this file.
    steps = {unit: (rs[0].time or 0) - last[unit] for unit, rs in again.items() if unit in last}
    if not (known or steps):
        return
    choices = dict(CHOICES)
    if any(step < 0 or (not step and again[unit][0].failures) for unit, step in steps.items()):
        del choices["merge"]
    if any({r.stage for r in rows} - {plan.keys[r.stage] for r in new} for new, rows in known.values()):
        del choices["replace"]
    units = [again[unit] for unit in steps] or [new for new, _ in known.values()]
    answer = plan.decide(plan.options, OPTION, _message(units, "An earlier file of this source"), choices)
    rows = [row for _, stored in known.values() for row in stored]
    if answer == "replace":
        for row in rows:
            plan.withdraw(row)
    elif answer == "merge":
        plan.relies_on.update(pk for row in rows for pk in plan.holdings.imports_behind(row))
        if by_meter:
            plan.new = [
                record for record in plan.new if _unit(plan, plan.keys[record.stage], record) not in steps
            ]
            for unit, step in steps.items():
                first, *rest = again[unit]
                plan.new += [replace(first, time=step), *rest] if step else rest
        else:
            _merge_trials(plan, list(known.values()))


def note_meters(plan: OutcomePlan) -> None:
    """Keep the readings that the records' times do not add up to, for the source's next file."""
    if _by_meter(plan):
        kept = _kept_readings(plan)
        for unit, records in _by_unit(plan, plan.from_zero or plan.reading.records).items():
            if plan.from_zero or unit in kept:
                plan.meters[unit] = f"{sum(record.time or 0 for record in records):f}"
        plan.meters_moved = not plan.meters.items() <= kept.items()


def warn_of_known_units(plan: OutcomePlan) -> None:
    """Units that were typed, or came from elsewhere, are not the file's to change."""
    if not (_by_meter(plan) or plan.read_as("trial") == "unit"):
        return
    others = ~Q(added_by__in=plan.holdings.imports.values("change")) if plan.source else Q()
    if known := _known_units(plan, Holdings(plan.holdings.product), others):
        message = _message([new for new, _ in known.values()], "The product")
        plan.notices.append(f"{message} They are counted again, beside what is stored.")


def _by_meter(plan: OutcomePlan) -> bool:
    """A log on one clock for the whole test, or with a stated start, is a matter of `clock_start`."""
    if plan.reading.layout != "failure_log":
        return plan.read_as("time_is") == "reading"
    per_unit = plan.reading.clock_of == "serial" or len({r.serial for r in plan.reading.records}) == 1
    return per_unit and "clock_start" not in plan.options


def _unit(plan: OutcomePlan, stage: str, row: Row) -> str:
    """A meter runs on from stage to stage, unless it is said to restart."""
    spans_stages = plan.holdings.product.timed and plan.read_as("clock") != "per_stage"
    return row.serial and (unit_of(row) if spans_stages else f"{stage} / {unit_of(row)}")


def _by_unit(plan: OutcomePlan, records: Iterable[ReadRecord]) -> dict[str, list[ReadRecord]]:
    units = defaultdict(list)
    for record in records:
        if record.serial and (record.time is not None or not record.excluded):
            units[_unit(plan, plan.keys[record.stage], record)].append(record)
    return units


def _known_units(plan: OutcomePlan, holdings: Holdings, condition: Q | None = None) -> dict[str, Known]:
    if not (_by_meter(plan) or plan.read_as("trial") == "unit"):
        return {}
    new, stored = _by_unit(plan, plan.new), defaultdict(list)
    for row in holdings.rows(Q(deleted_at=None) & ~Q(serial="") & (condition or Q())):
        if (unit := _unit(plan, row.stage, row)) in new and (row.time is not None or not row.excluded):
            stored[unit].append(row)
    settled = plan.matched | {row.pk for row in plan.withdrawn}  # By their record ids.
    return {
        unit: (new[unit], rows) for unit, rows in stored.items() if settled.isdisjoint(r.pk for r in rows)
    }


def _kept_readings(plan: OutcomePlan) -> dict[str, str]:
    reports = plan.holdings.imports.order_by("pk").values_list("report__meters", flat=True)
    return {unit: reading for meters in reports for unit, reading in (meters or {}).items()}


def _last_readings(plan: OutcomePlan) -> dict[str, Decimal]:
    """What people did to the records has not moved the meter. Units known by their record ids are left out."""
    readings: dict[str, Decimal] = defaultdict(Decimal)
    settled = set()
    for row in map(plan.holdings.as_sent, plan.holdings.rows(~Q(serial=""))):
        readings[unit := _unit(plan, row.stage, row)] += row.time or 0
        if row.pk in plan.matched:
            settled.add(unit)
    readings |= {unit: Decimal(reading) for unit, reading in _kept_readings(plan).items()}
    return {unit: reading for unit, reading in readings.items() if unit not in settled}


def _message(units: list[list[ReadRecord]], holder: str) -> str:
    return f"{holder} already has {counted(len(units), 'unit')} of this file, such as “{units[0][0].serial}”."


def _merge_trials(plan: OutcomePlan, known: list[Known]) -> None:
    """A unit stays one trial, failed if any of its rows in any file failed."""
    for records, rows in known:
        failed = next((record for record in records if record.failures), None)
        if failed and not any(row.failures for row in rows):
            changes = {"trials": rows[0].trials, "time": None, "failures": 1, "ended_in_failure": False}
            plan.corrections.append((rows[0], changes | {"failure_mode": failed.failure_mode}))
    merged = {id(record) for records, _ in known for record in records}
    plan.new = [record for record in plan.new if id(record) not in merged]
    plan.notices.append(f"Merged with their earlier results: {counted(len(known), 'unit')}.")
