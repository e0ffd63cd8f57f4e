"""A failure log that goes on from earlier testing would count those hours again, were it read from zero."""

from collections.abc import Mapping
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


def withdraw_old_ends(plan: OutcomePlan) -> None:
    """A log that repeats known ids covers again the time after the earlier log's last failure."""
    if plan.reading.layout != "failure_log" or not (plan.new and plan.matched):
        return
    clocks = {clock_of(plan, plan.keys[record.stage], record) for record in plan.new}
    for row in plan.holdings.rows(Q(deleted_at=None, failures=0)):
        is_left = row.upload in plan.matched_uploads and row.pk not in plan.matched
        if is_left and clock_of(plan, row.stage, row) in clocks:
            plan.withdraw(row)
