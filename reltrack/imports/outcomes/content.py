"""Outcomes as a content of imports."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.paginator import Paginator

from reltrack.imports import sources
from reltrack.imports.contents import Content, read_options
from reltrack.imports.models import Import, Status
from reltrack.imports.originals import Files
from reltrack.imports.outcomes import (
    by_id,
    named,
    overlap,
    same_file,
    stage_order,
    stages,
    storing,
    summary,
    undo,
)
from reltrack.imports.outcomes.holdings import Holdings
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Outcome
from reltrack.programs.rules import stored_time
from reltrack.programs.writes import Write
from reltrack.readers import FIELDS, Question, ReadError, Reading, ReadRecord, read_files, stage_key

# The questions about stored data, each with its choices, or None if they depend on the case.
DECISIONS: dict[str, Any] = (
    {"known_ids": by_id.CHOICES, "renamed_stage": stages.RENAMED_CHOICES}
    | named.DECISIONS
    | overlap.DECISIONS
)
RECORDS_A_PAGE = 50
# Totals for a choice take a whole plan, so they are left out beyond these numbers.
_MOST_CHOICES_TRIED, _MOST_RECORDS_TRIED = 8, 100_000


class Read(NamedTuple):
    reading: Reading
    answers: dict[str, Any]
    order_is_assumed: bool
    parts: list[same_file.Part]
    from_zero: list[ReadRecord] | None


class Outcomes(Content):
    name = "outcomes"
    fields = FIELDS
    template = "imports/outcomes.html"

    def read(self, upload: Import, files: Files) -> Read:
        answers, reading, order_is_assumed = _read_as_remembered(upload, files)
        from_zero = None
        if "source" in answers and answers.get("meter_start") == "first" and reading.layout == "failure_log":
            from_zero = _read(upload, files, answers | {"meter_start": "zero"})[1].records
        parts = same_file.parts_of(files, reading, answers.get("sheet"))
        return Read(reading, answers, order_is_assumed, parts, from_zero)

    def plan(self, upload: Import, reading: Read) -> OutcomePlan:
        plan = _plan(upload, reading)
        if open_questions := plan.unanswered - {stage_order.OPTION}:
            stored = Outcome.objects.filter(stage__product=upload.product).count()
            if stored + len(plan.reading.records) <= _MOST_RECORDS_TRIED:
                plan.decisions = [
                    _with_totals(upload, reading, plan, question)
                    if question.option in open_questions
                    else question
                    for question in plan.decisions
                ]
        return plan

    def forecast(self, upload: Import, plan: OutcomePlan) -> dict[str, Any]:
        return summary.limits_before_and_after(plan)

    def prepare(self, write: Write, upload: Import, plan: OutcomePlan) -> None:
        storing.make_stages(write, upload, plan)

    def store(
        self, write: Write, upload: Import, plan: OutcomePlan, progress: Callable[[float], None]
    ) -> None:
        storing.store(write, upload, plan, progress)

    def undo(self, write: Write, upload: Import) -> list[str]:
        return undo.undo(write, upload)

    def page_context(self, upload: Import, page: str | None) -> dict[str, Any]:
        if upload.is_draft:
            return {}
        added = Outcome.with_deleted.filter(added_by=upload.change).select_related("stage")
        return {"page": Paginator(added, RECORDS_A_PAGE).get_page(page)}


def _read(upload: Import, files: Files, answers: dict[str, Any]) -> tuple[dict[str, Any], Reading, bool]:
    """Also gives the answers back, and says whether the order of the stages is only assumed."""
    is_assumed = stage_order.OPTION in answers.keys() - upload.options.keys()
    try:
        reading = read_files(files, read_options(upload.product, answers))
    except ReadError as error:
        source = sources.source_of(upload)
        if not (source and source.mode and {q.option for q in error.questions} == {stage_order.OPTION}):
            raise
        # The product has the order of the stages that were sent before, and new ones are placed among them.
        reading = read_files(files, read_options(upload.product, answers | {stage_order.OPTION: "dates"}))
        is_assumed = True
    for record in reading.records:
        if record.time:
            record.time = stored_time(record.time)
    return answers, reading, is_assumed


def _read_as_remembered(upload: Import, files: Files) -> tuple[dict[str, Any], Reading, bool]:
    """A source's answers were about certain columns. In a file with others, they must not change the count unasked."""
    answers, as_before = sources.answers_for(upload), None
    try:
        as_before = _read(upload, files, answers)
    except ReadError as error:
        if not error.columns or (fitting := sources.answers_for(upload, error.columns)) == answers:
            raise
    else:
        if (fitting := sources.answers_for(upload, as_before[1].columns)) == answers:
            return as_before
    afresh = _read(upload, files, fitting)
    if not as_before or "as_before" in upload.options or sources.knows_layout(upload, afresh[1].columns):
        return afresh
    old, new = as_before[1], afresh[1]
    if (old.records, old.counted) == (new.records, new.counted):
        return afresh
    message = (
        "This file has other columns than the source's earlier ones. Do the answers given for those still "
        'hold? Answer with the option "as_before" (yes or no).'
    )
    labels = zip(DECISIONS["as_before"].items(), (old, new), strict=True)
    choices = [(value, f"{label}: {reading.counted}") for (value, label), reading in labels]
    raise ReadError(questions=[Question("as_before", message, choices)], columns=new.columns)


def _plan(upload: Import, read: Read, **answers: str) -> OutcomePlan:
    assert upload.sender
    reading, source = read.reading, sources.source_of(upload)
    plan = OutcomePlan(
        reading=reading,
        parts=read.parts,
        order_is_assumed=read.order_is_assumed,
        from_zero=read.from_zero,
        holdings=Holdings(upload.product),
        options=read.answers | answers,
        source=source,
        by_hand=bool(upload.pk) and (upload.status == Status.READING or upload.attempt > 0),
        by_manager=access.role_in(upload.sender, upload.product.program) == Role.MANAGER,
        keys={name: stage_key(name) for name in reading.stages},
        new=list(reading.records),
        columns=reading.columns,
        notices=list(reading.notices),
        changeable=reading.changeable,
    )
    misplaced, why = (overlap, "name no source") if source else (named, 'name their "source"')
    for option in sorted(misplaced.DECISIONS.keys() & upload.options.keys()):
        plan.refuse(f'The option "{option}" is only for uploads that {why}.')
    compare = named.compare if source else overlap.compare
    plan.run(compare, stages.find_new_stages, stage_order.settle_order, summary.summarise)
    return plan


def _with_totals(upload: Import, read: Read, plan: OutcomePlan, question: Question) -> Question:
    def totals(**answers: str) -> str:
        """For a choice that leads to a further question, those of its first and its last choice."""
        tried = plan if plan.summary else _plan(upload, read, **answers)
        if tried.summary or len(answers) > 1:
            return tried.totals() if tried.summary else ""
        further = [q for q in tried.decisions if q.option in tried.unanswered and q.choices][:1]
        ends = (totals(**answers | {q.option: q.choices[end][0]}) for q in further for end in (0, -1))
        return ", or ".join(filter(None, dict.fromkeys(ends)))

    choices = list(question.choices)
    for number, (value, label) in enumerate(choices[:_MOST_CHOICES_TRIED]):
        if text := totals(**{question.option: value}):
            choices[number] = value, f"{label} ({text})"
    return replace(question, choices=choices)
