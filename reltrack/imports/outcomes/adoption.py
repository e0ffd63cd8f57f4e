"""A sheet that used to come without a source must not be counted again when it comes with one.

So a source can take over earlier imports that named none. Their records are then its own.
"""

from collections import Counter, defaultdict

from django.db.models import Max, Q

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import UNCLAIMED, Holdings, Stored
from reltrack.imports.outcomes.likeness import differences, is_most_of, test_of
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models.source import Mode

OPTION = "earlier_uploads"
_MOST_LINES_OFFERED = 5

Lines = dict[int, list[Stored]]  # The records of an import and of those that continued it, by the first's id.


def settle_records(plan: OutcomePlan) -> None:
    """Narrow the plan's holdings to the source's records, with those that it takes over."""
    assert plan.source
    source, product = plan.source, plan.holdings.product
    own = Q(source=source) if source.pk else Q(pk__in=[])
    unclaimed = Holdings(product, UNCLAIMED & ~own if source.pk else UNCLAIMED)
    plan.holdings = Holdings(product, own)
    if lines := _lines_to_adopt(plan, unclaimed):
        pks = unclaimed.imports.values_list("pk", flat=True)
        plan.adopted = [pk for pk in pks if unclaimed.line_of(pk) in lines]
        plan.holdings = Holdings(product, own | Q(pk__in=plan.adopted))
        plan.relies_on.update(plan.adopted)
        plan.notices.append(f"“{source}” takes over {counted(len(plan.adopted), 'earlier import')}.")


def _lines_to_adopt(plan: OutcomePlan, unclaimed: Holdings) -> set[int]:
    assert plan.source
    replaces, given = plan.mode == Mode.REPLACE, plan.options.get(OPTION)
    last = plan.holdings.imports.aggregate(pk=Max("pk"))["pk"] if plan.source.mode else None
    # A script without a source may have gone on with this source's sheet.
    since = unclaimed.imports.filter(pk__gt=last or 0, relies_on__in=plan.holdings.imports)
    continuing = {unclaimed.line_of(pk) for pk in since.values_list("pk", flat=True)}
    may_repeat = replaces or any(record.record_id for record in plan.new)
    if not given and not (may_repeat and (continuing or not last)):
        return set()
    lines: Lines = defaultdict(list)
    for row in unclaimed.rows(Q()):
        if row.upload:
            lines[unclaimed.line_of(row.upload)].append(row)
    if not lines:
        return set()
    alike = continuing | _alike(plan, unclaimed, lines)
    stages = set(plan.keys.values())
    nearby = [line for line, rows in lines.items() if any(row.stage in stages for row in rows)]
    # A running total shares no row with the one before it, and in the browser a sheet may have renamed all.
    if not (given or alike or (replaces and (nearby or plan.by_hand))):
        return set()
    offered = sorted(nearby or lines, reverse=True)[:_MOST_LINES_OFFERED] if len(lines) > 1 else []
    offered += [line for line in lines if str(line) == given]
    options = {"alike": alike, "all": set(lines), **{str(line): {line} for line in offered}, "none": set()}
    labels = {"alike": "Those that this file repeats", "all": "All of them", "none": "None of them"}
    labels |= {str(line): f"Only {unclaimed.label(line)}, with its updates" for line in offered}
    if given != "alike" and (not alike or alike == set(lines)):
        del options["alike"]
    records = counted(sum(not row.deleted for rows in lines.values() for row in rows), "record")
    message = (
        f"The product has {records} from earlier uploads that named no source. Which of those uploads came "
        f"from “{plan.source}”? The others' records stay beside this file's."
    )
    answer = plan.decide(plan.options, OPTION, message, {value: labels[value] for value in options})
    return options[answer] if answer else set()


def _alike(plan: OutcomePlan, unclaimed: Holdings, lines: Lines) -> set[int]:
    by_id = {record.record_id: record for record in plan.new if record.record_id}
    # Whatever the stage, since the sheet may have renamed it.
    tests = Counter(map(test_of, plan.new)) if plan.mode == Mode.REPLACE else Counter()

    def is_alike(rows: list[Stored]) -> bool:
        sent = list(map(unclaimed.as_sent, rows))
        if any(r.record_id in by_id and not any(differences(by_id[r.record_id], r, r)) for r in sent):
            return True
        shared = tests & Counter(map(test_of, sent))
        return any(unit for _, unit, _ in shared) or is_most_of(shared.total(), len(rows), len(plan.new))

    return {line for line, rows in lines.items() if is_alike(rows)}
