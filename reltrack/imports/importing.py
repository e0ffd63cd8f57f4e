"""Outcomes as a content of imports."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.paginator import Paginator

from reltrack.imports import sources, unnamed
from reltrack.imports.contents import Content, read_options
from reltrack.imports.models import Import
from reltrack.imports.originals import Files
from reltrack.imports.outcomes import by_id, named, same_file, stage_order, stages, storing, summary, undo
from reltrack.imports.outcomes.holdings import Holdings
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Outcome
from reltrack.programs.rules import stored_time
from reltrack.programs.writes import Write
from reltrack.readers import FIELDS, Question, Reading, read_files, stage_key

# The questions about stored data, each with its choices, or None if they depend on the case.
DECISIONS = (
    {"known_ids": by_id.CHOICES, "renamed_stage": stages.RENAMED_CHOICES}
    | named.DECISIONS
    | unnamed.DECISIONS
)
RECORDS_A_PAGE = 50
_LAST_STEPS = (stages.find_new_stages, stage_order.settle_order, summary.summarise)
# Totals for a choice take a whole plan, so they are left out beyond these numbers.
_MOST_CHOICES_TRIED, _MOST_RECORDS_TRIED = 8, 100_000


class Read(NamedTuple):
    reading: Reading
    parts: list[same_file.Part]
    answers: dict[str, Any]


class Outcomes(Content):
    name = "outcomes"
    fields = FIELDS
    template = "imports/outcomes.html"

    def read(self, upload: Import, files: Files) -> Read:
        answers = sources.answers_for(upload)
        reading = read_files(files, read_options(upload.product, answers))
        for record in reading.records:
            if record.time:
                record.time = stored_time(record.time)
        return Read(reading, same_file.parts_of(files, reading, answers.get("sheet")), answers)

    def plan(self, upload: Import, reading: Read) -> OutcomePlan:
        plan = _plan(upload, reading)
        if open_questions := plan.unanswered - plan.postponed - {stage_order.OPTION}:
            stored = Outcome.objects.filter(stage__product=upload.product).count()
            if stored + len(plan.reading.records) <= _MOST_RECORDS_TRIED:
                plan.decisions = [
                    _with_totals(upload, reading, question) if question.option in open_questions else question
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


def _plan(upload: Import, read: Read, **answers: str) -> OutcomePlan:
    assert upload.sender
    reading, source = read.reading, sources.source_of(upload)
    plan = OutcomePlan(
        reading=reading,
        parts=read.parts,
        holdings=Holdings(upload.product),
        options=read.answers | answers,
        source=source,
        by_hand="mode" in upload.asked and bool(upload.pk),
        by_manager=access.role_in(upload.sender, upload.product.program) == Role.MANAGER,
        keys={name: stage_key(name) for name in reading.stages},
        new=list(reading.records),
        columns=reading.columns,
        notices=list(reading.notices),
        changeable=reading.changeable,
    )
    misplaced, why = (unnamed, "name no source") if source else (named, 'name their "source"')
    for option in sorted(misplaced.DECISIONS.keys() & upload.options.keys()):
        plan.refuse(f'The option "{option}" is only for uploads that {why}.')
    # Each step works on what the ones before it left, so the first open decision stops them.
    for step in (*(named if source else unnamed).STEPS, *_LAST_STEPS):
        if plan.unanswered - plan.postponed or plan.problems:
            break
        step(plan)
    return plan


def _with_totals(upload: Import, read: Read, question: Question) -> Question:
    """A choice that leads to a further question has no totals yet."""
    choices = list(question.choices)
    for number, (value, label) in enumerate(choices[:_MOST_CHOICES_TRIED]):
        if (plan := _plan(upload, read, **{question.option: value})).summary:
            choices[number] = value, f"{label} ({summary.totals_after(plan)})"
    return replace(question, choices=choices)
