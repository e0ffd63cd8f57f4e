"""A failure log that goes on from earlier testing would count those hours again, were it read from zero."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db.models import Q

from reltrack.imports.outcomes.likeness import clock_of
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import batches
from reltrack.programs.models import Outcome
from reltrack.readers import Question
from reltrack.readers.numbers import parse_number
from reltrack.readers.problems import BadCell

_QUESTION = Question(
    "clock_start",
    "The product already has test time. If this log goes on from that, what did its clock read when the log "
    'began? Give 0 if it has a clock of its own. Answer with the option "clock_start".',
    [],
)


def start_of(options: Mapping[str, Any]) -> Decimal:
    try:
        return parse_number(options.get("clock_start", "0"), "point")
    except BadCell:  # The reader checks the option only for a log.
        return Decimal(0)


def ask_for_start(plan: OutcomePlan) -> None:
    if plan.reading.layout != "failure_log" or not plan.new:
        return
    repeats_earlier = plan.matched or plan.withdrawn or plan.counts["already_stored"]
    if repeats_earlier or "clock_start" in plan.options or plan.options.get("overlap") == "all":
        return
    if any(question.option == "known_units" for question in plan.decisions):
        return
    stored = Outcome.objects.filter(stage__product=plan.holdings.product, time__gt=0)
    if plan.source:
        stored = stored.filter(added_by__in=plan.holdings.imports.values("change"))
    units = {record.serial for record in plan.new}
    if stored.exists() and ("" in units or any(stored.filter(serial__in=b).exists() for b in batches(units))):
        plan.decisions.append(_QUESTION)
        plan.unanswered.add(_QUESTION.option)


def join_by_ids(plan: OutcomePlan) -> None:
    """A log that repeats known ids may begin after the earlier one began, and go on past its end."""
    if plan.reading.layout != "failure_log" or not plan.matched:
        return
    stored = defaultdict(list)
    for row in sorted(plan.holdings.rows(Q())):
        stored[clock_of(plan, row.stage, row)].append(row)
    firsts = {clock_of(plan, plan.keys[r.stage], r): (r.file, r.row) for r in reversed(plan.reading.records)}
    for index, (record, row) in enumerate(plan.matches):
        clock = clock_of(plan, row.stage, row)
        if firsts.get(clock) == (record.file, record.row) and row.pk > stored[clock][0].pk:
            # The file's first gap reaches back to zero, over what is stored already.
            time = min(record.time or 0, plan.holdings.as_sent(row).time or 0)
            plan.matches[index] = replace(record, time=Decimal(time)), row
            stored[clock] = [later for later in stored[clock] if later.pk >= row.pk]
    growing = {clock_of(plan, plan.keys[record.stage], record) for record in plan.new}
    for clock, rows in stored.items():
        last = max((row.pk for row in rows if row.pk in plan.matched), default=0)
        for row in rows:
            is_old_end = not (row.failures or row.deleted or row.pk in plan.matched)
            if is_old_end and row.upload in plan.matched_uploads and (clock in growing or row.pk < last):
                plan.withdraw(row)
