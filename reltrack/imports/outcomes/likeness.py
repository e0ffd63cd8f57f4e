"""How a file's rows resemble stored ones. For a source that may warn or raise a question, but never decides."""

import re
from collections import Counter
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from django.db.models import Q

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.imports.outcomes.same_file import earlier_readings
from reltrack.programs.bulk import MEASURES
from reltrack.programs.models.source import Mode
from reltrack.readers import ReadRecord, stage_key
from reltrack.readers.row_order import FEWEST_BARE_ROWS

Row = ReadRecord | Stored

measures = attrgetter(*MEASURES)
_LEADING_ZEROS = re.compile(r"^0+(?=\d+$)")


def unit_of(row: Row) -> str:
    """The serial, without what a spreadsheet or a typist changes: letter case and a number's leading zeros."""
    return row.serial and _LEADING_ZEROS.sub("", stage_key(row.serial))


def test_of(row: Row) -> tuple[Any, ...]:
    """What two copies of one test's row have in common, besides the stage."""
    return measures(row), unit_of(row), row.date


def clock_of(plan: OutcomePlan, stage: str, row: Row) -> tuple[str, str]:
    """Which of a failure log's clocks the row is on."""
    return stage, unit_of(row) if plan.reading.clock_of == "serial" else ""


def differences(record: ReadRecord, row: Stored, sent: Stored) -> tuple[bool, bool]:
    """Whether the record has another serial, and another date, than the row has or was sent with."""
    return (
        bool(record.serial and row.serial) and unit_of(record) not in (unit_of(row), unit_of(sent)),
        bool(record.date and row.date) and record.date not in (row.date, sent.date),
    )


def is_most_of(shared: int, *sizes: int) -> bool:
    """Whether shared rows are at least half of the smallest of these sets."""
    return 2 * shared >= min(sizes) > 0


def warn_of_repeats(plan: OutcomePlan) -> None:
    """Rows that are about to be added, although they look like stored ones."""
    if plan.new and (warning := _known_file(plan) or _known_rows(plan)):
        plan.notices.append(
            f"{warning} They are counted again, as other tests. If they are the same tests, they must come "
            "from the same source, as its whole sheet or with record ids."
        )


def _known_file(plan: OutcomePlan) -> str | None:
    imports = Holdings(plan.holdings.product).imports
    if plan.mode == Mode.REPLACE:
        imports = imports.exclude(pk__in=plan.holdings.imports)
    known, adding = earlier_readings(plan.parts, imports), {record.file for record in plan.new}
    for part in plan.parts:
        if part.name in adding and known[part.of_bytes]:
            earlier = plan.holdings.label(max(known[part.of_bytes].values()))
            return f"The rows of {part.name} were already imported, as {earlier}."
    return None


def _known_rows(plan: OutcomePlan) -> str | None:
    records, condition = plan.new, Q(deleted_at=None)
    if plan.mode == Mode.REPLACE:
        condition &= ~Q(added_by__in=plan.holdings.imports.values("change"))
    elif plan.source and plan.source.mode:  # Its ids have already told what it repeats.
        records = [record for record in records if not record.record_id]
    stages, gone = {plan.keys[name] for name in {r.stage for r in records}}, {r.pk for r in plan.withdrawn}
    rows = Holdings(plan.holdings.product).rows(condition, stages)
    stored = _tests((row.stage, row) for row in rows if row.pk not in plan.matched and row.pk not in gone)
    if not stored:
        return None
    shared = stored & _tests((plan.keys[record.stage], record) for record in records)
    marked = sum(number for (_, (_, unit, day)), number in shared.items() if unit or day)
    if (
        is_most_of(marked, len(records), stored.total())
        or shared.total() == stored.total() >= FEWEST_BARE_ROWS
    ):
        return f"The product already has the like of {counted(shared.total(), 'row')} of this file."
    return None


def _tests(rows: Iterable[tuple[str, Row]]) -> Counter[Any]:
    return Counter((stage, test_of(row)) for stage, row in rows)
