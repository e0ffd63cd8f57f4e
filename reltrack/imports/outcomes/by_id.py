"""Match a file's records with stored ones by their record ids."""

from collections import defaultdict
from dataclasses import replace

from django.db.models import Q

from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan, counted
from reltrack.programs.bulk import batches
from reltrack.readers import Problem, Record, limits, stage_key

CHOICES = {
    "correct": "They are the same records: move or correct them",
    "separate": "They are other records: add them",
}
_FEW_IDS = 2_000  # With more, one pass over the product's records is quicker than asking for each.


def match_by_id(plan: OutcomePlan) -> None:
    known = _stored_by_id(plan)
    if not known:
        return
    new, doubts = [], []
    taken: set[int] = set()
    unsettled = []
    for record in plan.new:
        if not record.record_id:
            continue
        in_stage = [r for r in known.get(record.record_id, ()) if _in_stage(plan, record, r)]
        own = [r for r in known.get(_own_id(record), ()) if _in_stage(plan, record, r)] if record.lab else []
        if own:
            plan.matches.append((replace(record, record_id=own[0].record_id), own[0]))
        elif in_stage and _same_lab(plan, record, in_stage[0]):
            plan.matches.append((record, in_stage[0]))
        else:
            unsettled.append((record, in_stage))
            continue
        taken.add(plan.matches[-1][1].pk)
    for record, in_stage in unsettled:
        if rivals := in_stage or [row for row in known.get(record.record_id, ()) if row.pk not in taken]:
            doubts.append((record, rivals))
    outcome: dict[int, Record | None] = {id(record): record for record, _ in unsettled}
    answer = plan.decide(plan.options, "known_ids", _question(plan, doubts), CHOICES) if doubts else None
    for record, rivals in doubts:
        if answer == "correct":
            outcome[id(record)] = None
            _take_as_correction(plan, record, rivals, taken)
        elif rivals[0].stage == plan.keys[record.stage]:
            outcome[id(record)] = replace(record, record_id=_own_id(record))
            plan.counts["ids_with_lab"] += 1
    for record in plan.new:
        if kept := outcome.get(id(record)) if record.record_id else record:
            new.append(kept)
    plan.new = new
    if number := plan.counts["ids_with_lab"]:
        plan.notices.append(
            f"In {counted(number, 'record')}, the lab's name is added to an id already in use."
        )


def _stored_by_id(plan: OutcomePlan) -> dict[str, list[Stored]]:
    """Live records come first."""
    with_id = [record for record in plan.new if record.record_id]
    conditions = [~Q(record_id="")]
    if len(with_id) <= _FEW_IDS:
        ids = {record.record_id for record in with_id} | {_own_id(r) for r in with_id if r.lab}
        conditions = [Q(record_id__in=batch) for batch in batches(ids)]
    known: dict[str, list[Stored]] = defaultdict(list)
    for condition in conditions:
        for row in plan.holdings.rows(condition):
            rows = known[row.record_id]
            rows.insert(len(rows) if row.deleted else 0, row)
    # A record whose id someone has changed is still the one that the lab knows by the old id.
    edited = [pk for pk, edits in plan.holdings.edits.items() if any("record_id" in edit for edit in edits)]
    for batch in batches(edited if with_id else ()):
        for row in plan.holdings.rows(Q(pk__in=batch)):
            if (sent := plan.holdings.as_sent(row).record_id) and sent != row.record_id:
                known[sent].append(row)
    return known


def _own_id(record: Record) -> str:
    """The id of a record whose plain id another lab has used in the same stage."""
    return f"{record.record_id} ({record.lab})"[: limits.MAX_NAME_LENGTH] if record.lab else record.record_id


def _in_stage(plan: OutcomePlan, record: Record, row: Stored) -> bool:
    key = plan.keys[record.stage]
    return key == row.stage or key == plan.holdings.as_sent(row).stage


def _same_lab(plan: OutcomePlan, record: Record, row: Stored) -> bool:
    if record.lab == row.lab or not record.lab or not row.lab:
        return True
    return stage_key(record.lab) in (stage_key(row.lab), stage_key(plan.holdings.as_sent(row).lab))


def _question(plan: OutcomePlan, doubts: list[tuple[Record, list[Stored]]]) -> str:
    record, (row, *_) = doubts[0]
    if row.stage == plan.keys[record.stage]:
        where = f"from the lab “{row.lab}”, and here from “{record.lab}”"
    else:
        where = f"in stage “{plan.holdings.names[row.stage]}”, and here in “{record.stage}”"
    return (
        f"The product already has the id of {counted(len(doubts), 'record')} in another stage or from "
        f"another lab. “{record.record_id}” is stored {where}."
    )


def _take_as_correction(plan: OutcomePlan, record: Record, rivals: list[Stored], taken: set[int]) -> None:
    live = [row for row in rivals if not row.deleted] or rivals[:1]
    if len(live) > 1 or live[0].pk in taken:
        message = (
            f"The id “{record.record_id}” is in several stages, so it cannot be told which one is meant."
        )
        if len(plan.problems) < limits.MAX_PROBLEMS:
            plan.problems.append(Problem(record.file, record.row, "", message))
    else:
        taken.add(live[0].pk)
        plan.matches.append((record, live[0]))
