"""Match a file's records with stored ones by their record ids."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from django.db.models import Q

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.likeness import differences
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import batches
from reltrack.readers import Problem, ReadRecord, limits, stage_key

CHOICES = {
    "correct": "They are the same records: move or correct them",
    "separate": "They are other records: keep both",
}
_FEW_IDS = 2_000  # With more, one pass over the product's records is quicker than asking for each.
_DATED_ID = re.compile(r"(.+?) \(.*\d{4}-\d\d-\d\d\)")

Judge = Callable[[Iterable[bool]], bool]


def match_by_id(plan: OutcomePlan, is_other_test: Judge = any) -> None:
    """`is_other_test` is told whether the serial differs and whether the date does."""
    known = _match_unchanged(plan)
    if not known:
        return
    unsettled = [record for record in plan.new if not _match_in_stage(plan, record, known, is_other_test)]
    rivals = {id(record): rows for record in unsettled if (rows := _closest(plan, record, known))}
    doubts = [(record, rivals[id(record)]) for record in unsettled if id(record) in rivals]
    answer = plan.decide(plan.options, "known_ids", _question(plan, doubts), CHOICES) if doubts else None
    plan.new, renamed = [], 0
    for record in unsettled:
        rows = rivals.get(id(record), [])
        if rows and answer == "correct":
            _take_as_correction(plan, record, rows)
        elif rows and rows[0].stage == plan.keys[record.stage] and not _is_of_others(plan, rows[0]):
            by_lab, by_test = _own_ids(record)
            lab_tells = not _same_lab(plan, record, rows[0]) and all(
                row.record_id != by_lab for row in known[record.record_id]
            )
            plan.new.append(replace(record, record_id=by_lab if lab_tells else by_test))
            renamed += 1
        else:
            plan.new.append(record)
    if renamed:
        plan.notices.append(
            f"In {counted(renamed, 'record')}, the lab, serial or date is added to an id already in use."
        )


def _match_unchanged(plan: OutcomePlan) -> dict[str, list[Stored]]:
    """Most of a re-export is settled here. Returns the other stored records by id."""
    by_id = {record.record_id: record for record in plan.new if record.record_id}
    conditions = [~Q(record_id="")]
    if len(by_id) <= _FEW_IDS:
        plain = (record_id for record_id in by_id if not record_id.endswith(")"))
        conditions = [Q(record_id__endswith=")"), *(Q(record_id__in=batch) for batch in batches(plain))]
    known: dict[str, list[Stored]] = defaultdict(list)
    unchanged = set()
    for condition in conditions if by_id else ():
        for row in plan.holdings.rows(condition):
            record = by_id.get(row.record_id)
            if record and plan.is_equal(record, row):
                plan.match(record, row)
                unchanged.add(id(record))
            elif record or row.record_id.endswith(")"):
                for record_id in {row.record_id, _plain_id(plan.holdings.as_sent(row))}:
                    known[record_id].append(row)
    # A record whose id someone has changed is still the one that the lab knows by the old id.
    edited = [pk for pk, edits in plan.holdings.edits.items() if any("record_id" in edit for edit in edits)]
    for batch in batches(edited if by_id else ()):
        for row in plan.holdings.rows(Q(pk__in=batch)):
            if (
                (sent := plan.holdings.as_sent(row).record_id)
                and sent != row.record_id
                and row not in known[sent]
            ):
                known[sent].append(row)
    plan.new = [record for record in plan.new if id(record) not in unchanged]
    return known


def _match_in_stage(
    plan: OutcomePlan, record: ReadRecord, known: dict[str, list[Stored]], is_other_test: Judge
) -> bool:
    for row in _closest(plan, record, known)[:1]:
        is_same = not is_other_test(differences(record, row, plan.holdings.as_sent(row)))
        if (
            is_same
            and _same_lab(plan, record, row)
            and _in_stage(plan, record, row)
            and not _is_of_others(plan, row)
        ):
            _match(plan, record, row)
            return True
    return False


def _closest(plan: OutcomePlan, record: ReadRecord, known: dict[str, list[Stored]]) -> list[Stored]:
    """The likest records with this one's id in its stage, also those that were kept under a longer one.

    If the stage has none, those of other stages.
    """

    def distance(row: Stored) -> tuple[bool, ...]:
        unlike = differences(record, row, plan.holdings.as_sent(row))
        is_own = row.record_id != record.record_id and row.record_id in _own_ids(record)
        return _is_of_others(plan, row), not _same_lab(plan, record, row), *unlike, not is_own, row.deleted

    rows = [row for row in known.get(record.record_id, ()) if row.pk not in plan.matched]
    plain = [row for row in rows if record.record_id in (row.record_id, plan.holdings.as_sent(row).record_id)]
    here = [r for r in rows if _in_stage(plan, record, r) and (r in plain or _same_lab(plan, record, r))]
    if len(here) < 2:
        return here or sorted(plain, key=distance)
    least = min(map(distance, here))
    return [row for row in here if distance(row) == least]


def _match(plan: OutcomePlan, record: ReadRecord, row: Stored) -> None:
    plan.match(replace(record, record_id=plan.holdings.as_sent(row).record_id), row)


def _plain_id(row: Stored) -> str:
    """The id without what `_own_ids` added. A date may have been corrected since."""
    for ending in _own_ids(row._replace(record_id="")):
        if ending and row.record_id.endswith(ending):
            return row.record_id.removesuffix(ending)
    return dated[1] if (dated := _DATED_ID.fullmatch(row.record_id)) else row.record_id


def _own_ids(record: ReadRecord | Stored) -> tuple[str, str]:
    """The ids for a record whose plain id another lab, or another test, has used in the same stage."""

    def extended(*marks: object) -> str:
        text = " ".join(str(mark) for mark in marks if mark)
        return f"{record.record_id} ({text}"[: limits.MAX_NAME_LENGTH - 1] + ")" if text else record.record_id

    return extended(record.lab), extended(record.lab, record.serial, record.date)


def _is_of_others(plan: OutcomePlan, row: Stored) -> bool:
    return row.upload in plan.holdings.of_others


def _in_stage(plan: OutcomePlan, record: ReadRecord, row: Stored) -> bool:
    key = plan.keys[record.stage]
    return key == row.stage or key == plan.holdings.as_sent(row).stage


def _same_lab(plan: OutcomePlan, record: ReadRecord, row: Stored) -> bool:
    if record.lab == row.lab or not record.lab or not row.lab:
        return True
    return stage_key(record.lab) in (stage_key(row.lab), stage_key(plan.holdings.as_sent(row).lab))


def _question(plan: OutcomePlan, doubts: list[tuple[ReadRecord, list[Stored]]]) -> str:
    record, (row, *_) = doubts[0]
    if row.stage != plan.keys[record.stage]:
        where = f"in stage “{plan.holdings.names[row.stage]}”, and here in “{record.stage}”"
    elif not _same_lab(plan, record, row):
        where = f"from the lab “{row.lab}”, and here from “{record.lab}”"
    elif any(differences(record, row, row)):
        where = f"for {_test(row)}, and here it is for {_test(record)}"
    else:
        where = f"from another source, by {plan.holdings.label(row.upload)}"
    return (
        f"The product already has the id of {counted(len(doubts), 'record')}, for what may be other tests. "
        f"“{record.record_id}” is stored {where}."
    )


def _test(row: ReadRecord | Stored) -> str:
    return (f"unit “{row.serial}”" if row.serial else "a test") + (f" on {row.date}" if row.date else "")


def _take_as_correction(plan: OutcomePlan, record: ReadRecord, rivals: list[Stored]) -> None:
    live = [row for row in rivals if not row.deleted] or rivals[:1]
    if len(live) > 1 or live[0].pk in plan.matched:
        message = f"The id “{record.record_id}” is in several stages or tests, so it cannot be told which one is meant."
        if len(plan.problems) < limits.MAX_PROBLEMS:
            plan.problems.append(Problem(record.file, record.row, "", message))
    else:
        _match(plan, record, live[0])
