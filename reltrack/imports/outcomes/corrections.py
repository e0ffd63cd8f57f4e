"""Decide what a file's row changes in the stored record that it matches.

A file overrules earlier files, but not people: what someone has edited, excluded or deleted stays so until
the file itself says something new.
"""

from dataclasses import replace
from operator import attrgetter
from typing import Any

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import DETAILS, MEASURES, VALUES
from reltrack.programs.models.source import Mode
from reltrack.readers import ReadRecord

_measures = attrgetter(*MEASURES)
_NOTICES = {
    "deleted": "Deleted by a manager, and not brought back: {}. The history can restore them.",
    "edited": "Edited or excluded in reltrack since the lab first sent them, and kept so: {}.",
    "not_excluded": "Excluded in the file, but left as they are because only a manager can exclude: {}.",
}


def find_corrections(plan: OutcomePlan) -> None:
    fields = {column.field for column in plan.reading.columns}
    # With several tables, a blank may only mean that this row's table has no such column.
    columns = fields if len({record.file for record in plan.reading.records}) == 1 else set()
    if plan.mode == Mode.REPLACE:  # What the file does not say is no longer so.
        fields = columns = set(VALUES)
    for record, row in plan.matches:
        if row.deleted:
            plan.counts["deleted"] += 1
        elif changes := _changes(plan, record, row, columns, "excluded" in fields):
            plan.corrections.append((row, changes))
    plan.counts["already_stored"] += len(plan.matches) - len(plan.corrections)
    plan.notices += [
        text.format(counted(plan.counts[name], "record"))
        for name, text in _NOTICES.items()
        if plan.counts[name]
    ]
    if plan.reading.layout == "failure_log":
        _keep_order_of_log(plan)


def _changes(
    plan: OutcomePlan, record: ReadRecord, row: Stored, columns: set[Any], has_exclusions: bool
) -> dict[str, Any]:
    sent = plan.holdings.as_sent(row)
    changes: dict[str, Any] = {}
    if plan.keys[record.stage] not in (row.stage, sent.stage):
        changes["stage"] = plan.keys[record.stage]
    for name in DETAILS:
        value = getattr(record, name)
        is_erasable = name != "record_id" or plan.mode == Mode.REPLACE
        may_erase = name in columns and is_erasable and not plan.holdings.was_edited(row, name)
        if value not in (getattr(row, name), getattr(sent, name)) and (value or may_erase):
            changes[name] = value
    if record.excluded != row.excluded and not plan.holdings.was_edited(row, "excluded"):
        # Without a column for it, a file can only say that a run now has a verdict.
        by_verdict = row.upload is not None and row.upload not in plan.holdings.with_exclusion_column
        if plan.by_manager if record.excluded else has_exclusions or by_verdict:
            changes |= {"excluded": record.excluded, "exclusion_reason": record.exclusion_reason}
        elif record.excluded:
            plan.counts["not_excluded"] += 1
    # An aborted run reads as no failure, which must not turn a counted failure into a pass.
    has_verdict = not record.excluded or changes.get("excluded", row.excluded)
    if has_verdict and _measures(record) not in (_measures(row), _measures(sent)):
        changes |= zip(MEASURES, _measures(record), strict=True)
    counts_as = attrgetter(*MEASURES, "excluded")
    if sent != row and counts_as(row._replace(**changes)) != counts_as(record):
        plan.counts["edited"] += 1
    return changes


def _keep_order_of_log(plan: OutcomePlan) -> None:
    """Failure times are sums of gaps in stored order, so what follows a new gap must be stored again."""
    records = plan.reading.records
    per_unit = len({record.serial for record in records if not record.failures}) > 1
    place = {(record.file, record.row, record.failures): index for index, record in enumerate(records)}

    def place_of(record: ReadRecord) -> int:
        return place[record.file, record.row, record.failures]

    def clock(record: ReadRecord) -> tuple[str, str]:
        return record.stage, record.serial if per_unit else ""

    first_new = {clock(record): place_of(record) for record in reversed(plan.new)}
    corrections = {row.pk: (row, changes) for row, changes in plan.corrections}
    for record, row in plan.matches:
        if not row.deleted and place_of(record) > first_new.get(clock(record), len(records)):
            _, changes = corrections.pop(row.pk, (row, {}))
            plan.counts["already_stored"] -= not changes
            plan.new.append(
                replace(record, **{name: changes.get(name, getattr(row, name)) for name in VALUES})
            )
            plan.withdraw(row)
    plan.corrections = list(corrections.values())
    plan.new.sort(key=place_of)
