"""Decide what a file's row changes in the stored record that it matches.

A file overrules earlier files, but not people: what someone has edited, excluded or deleted stays so until
the file itself says something new.
"""

from dataclasses import replace
from operator import attrgetter
from typing import Any

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.likeness import clock_of, measures
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import DETAILS, MEASURES, VALUES
from reltrack.programs.models.source import Mode
from reltrack.readers import ReadRecord

_MOST_NAMED = 10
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
    if has_verdict and measures(record) not in (measures(row), measures(sent)):
        changes |= zip(MEASURES, measures(record), strict=True)
    counts_as = attrgetter(*MEASURES, "excluded")
    if sent != row and counts_as(row._replace(**changes)) != counts_as(record):
        plan.counts["edited"] += 1
    return changes


def _keep_order_of_log(plan: OutcomePlan) -> None:
    """Failure times are sums of gaps in stored order, so what follows a new gap must be stored again."""
    records = plan.reading.records
    place = {(record.file, record.row, record.failures): index for index, record in enumerate(records)}

    def place_of(record: ReadRecord) -> int:
        return place[record.file, record.row, record.failures]

    first_new = {clock_of(plan, record.stage, record): place_of(record) for record in reversed(plan.new)}
    corrections = {row.pk: (row, changes) for row, changes in plan.corrections}
    for record, row in plan.matches:
        follows = place_of(record) > first_new.get(clock_of(plan, record.stage, record), len(records))
        if not follows or (row.deleted and plan.mode != Mode.REPLACE):
            continue
        _, changes = corrections.pop(row.pk, (row, {}))
        plan.counts["already_stored"] -= not changes and not row.deleted
        plan.new.append(again := replace(record, **{n: changes.get(n, getattr(row, n)) for n in VALUES}))
        edits = {name: (getattr(record, name), getattr(again, name)) for name in VALUES}
        edits = {
            n: pair for n, pair in edits.items() if pair[0] != pair[1] and plan.holdings.was_edited(row, n)
        }
        if (edits or row.deleted) and not plan.holdings.was_edited(row, "stage"):
            plan.carried[id(again)] = row, edits
        if not row.deleted:
            plan.withdraw(row)
        else:
            plan.forgotten.append(row)
    plan.corrections = list(corrections.values())
    plan.new.sort(key=place_of)


def warn_of_losses(plan: OutcomePlan) -> None:
    """Say which of people's edits, exclusions and deletions the import does not keep."""
    holdings, carried = plan.holdings, {row.pk for row, _ in plan.carried.values()}
    withdrawn = [row for row in plan.withdrawn if row.pk in holdings.edits and row.pk not in carried]
    forgotten = [row for row in plan.forgotten if plan.new and row.pk not in carried]
    overruled = [
        row
        for row, changes in plan.corrections
        if any(holdings.was_edited(row, name) and getattr(row, name) != new for name, new in changes.items())
    ]
    again = "If the file has them in another form, they count as it has them"
    for rows, fate in (
        (
            withdrawn,
            f"Edited or excluded in reltrack, and now withdrawn because the file lacks them. {again}",
        ),
        (forgotten, f"Deleted by a manager, and not found in this file. {again}"),
        (overruled, "Edited in reltrack, and now overwritten because the file has a new value"),
    ):
        if rows:
            named = "; ".join(_name(plan, row) for row in rows[:_MOST_NAMED])
            more = f"; and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
            plan.notices.append(f"{fate}: {named}{more}.")
    lost = sum(row.pk not in plan.matched for row in plan.withdrawn)
    # A log's last row moves with every version.
    if plan.mode == Mode.REPLACE and lost > len(plan.matched) + (plan.reading.layout == "failure_log"):
        plan.notices.append(
            f"This withdraws {counted(lost, 'record')}, more than it keeps. If it is not the whole sheet "
            f"of “{plan.source}”, but another one, give it a source of its own."
        )


def _name(plan: OutcomePlan, row: Stored) -> str:
    name = f"{row.record_id or row.serial or f'#{row.pk}'} in {plan.holdings.names[row.stage]}"
    return f"{name} (excluded: {row.exclusion_reason[:80]})" if row.excluded else name
