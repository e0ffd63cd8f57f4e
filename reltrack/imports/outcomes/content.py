"""Outcomes as a content of imports."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.utils import timezone

from reltrack.imports.contents import Content, read_options
from reltrack.imports.models import Correction, Fingerprint, Import
from reltrack.imports.originals import Files
from reltrack.imports.outcomes import by_id, clocks, corrections, overlap, same_file, stages, summary, undo
from reltrack.imports.outcomes.holdings import Holdings
from reltrack.imports.outcomes.plan import OutcomePlan, counted
from reltrack.programs import access, bulk
from reltrack.programs.choices import Role
from reltrack.programs.models import Outcome
from reltrack.programs.rules import stored_time
from reltrack.programs.writes import Write
from reltrack.readers import FIELDS, Problem, Reading, read_files, shared_rows, stage_key
from reltrack.readers.model import CHOICES

DECISIONS = {
    "overlap": overlap.CHOICES,
    "known_ids": by_id.CHOICES,
    "same_file": same_file.CHOICES,
    "renamed_stage": stages.RENAMED_CHOICES,
}
RECORDS_A_PAGE = 50


class Outcomes(Content):
    fields = FIELDS
    template = "imports/outcomes.html"

    def read(self, upload: Import, files: Files) -> tuple[Reading, list[same_file.Part]]:
        reading = read_files(files, read_options(upload.product, upload.options))
        for record in reading.records:
            if record.time:
                record.time = stored_time(record.time)
        return reading, same_file.parts_of(files, reading, upload.options.get("sheet"))

    def plan(self, upload: Import, reading: tuple[Reading, list[same_file.Part]]) -> OutcomePlan:
        table, parts = reading
        assert upload.sender
        plan = OutcomePlan(
            reading=table,
            holdings=Holdings(upload.product),
            options=dict(upload.options),
            by_manager=access.role_in(upload.sender, upload.product.program) == Role.MANAGER,
            keys={name: stage_key(name) for name in table.stages},
            new=list(table.records),
            columns=table.columns,
            notices=list(table.notices),
        )
        same_file.leave_out_known_files(plan, parts)
        for step in _STEPS:
            if plan.unanswered or plan.problems:
                break
            step(plan)
        return plan

    def forecast(self, upload: Import, plan: OutcomePlan) -> dict[str, Any]:
        return summary.limits_before_and_after(plan)

    def prepare(self, write: Write, upload: Import, plan: OutcomePlan) -> None:
        for name, starts_baseline in plan.new_stages.items():
            plan.holdings.stages[plan.keys[name]] = bulk.add_stage(
                write, name, starts_baseline=starts_baseline
            )
        for stage in upload.report["stages"]:
            stage["id"] = plan.holdings.stages[stage_key(stage["name"])].pk

    def store(
        self, write: Write, upload: Import, plan: OutcomePlan, progress: Callable[[float], None]
    ) -> None:
        assert upload.change
        ids = {key: stage.pk for key, stage in plan.holdings.stages.items()}
        bulk.set_deleted(write, [row.pk for row in plan.withdrawn], timezone.now())
        entries = [Correction(upload=upload, outcome_id=row.pk, withdrawn=True) for row in plan.withdrawn]
        changes = {}
        for row, values in plan.corrections:
            fields = summary.old_and_new(plan, row, values)
            changes[row.pk] = {name: value for name, value in values.items() if name != "stage"}
            if "stage" in values:
                fields["stage_id"] = [ids[row.stage], ids[values["stage"]]]
                changes[row.pk]["stage_id"] = ids[values["stage"]]
            entries.append(Correction(upload=upload, outcome_id=row.pk, fields=fields))
        bulk.change_outcomes(write, changes)
        Correction.objects.bulk_create(entries, batch_size=2_000)
        stage_ids = {name: ids[key] for name, key in plan.keys.items() if key in ids}
        bulk.add_outcomes(write, plan.new, stage_ids, upload.change, progress)
        Fingerprint.objects.bulk_create(
            [Fingerprint(upload=upload, of_bytes=a, of_reading=b) for a, b in plan.fingerprints], 2_000
        )

    def undo(self, write: Write, upload: Import) -> list[str]:
        return undo.undo(write, upload)

    def page_context(self, upload: Import, page: str | None) -> dict[str, Any]:
        if upload.is_draft:
            return {}
        added = Outcome.with_deleted.filter(added_by=upload.change).select_related("stage")
        return {"page": Paginator(added, RECORDS_A_PAGE).get_page(page)}


def _leave_out_shared_rows(plan: OutcomePlan) -> None:
    if shared := shared_rows.shared_rows(plan.new, plan.reading.layout):
        message = shared_rows.describe(shared)
        if plan.decide(plan.options, "copies", message, CHOICES["copies"]) == "once":
            plan.new = shared_rows.without(plan.new, shared)
            plan.notices.append(f"{message} They are counted once.")


def _check_withdrawals(plan: OutcomePlan) -> None:
    if edited := sum(row.pk in plan.holdings.edits for row in plan.withdrawn):
        text = f"This would withdraw {counted(edited, 'record')} that someone has edited or excluded."
        if plan.by_manager:
            plan.notices.append(text)
        else:
            plan.problems.append(Problem("", None, "", f"{text} Only a manager's import can do that."))


# Each step works on what the ones before it left, so the first open decision stops them.
_STEPS: tuple[Callable[[OutcomePlan], None], ...] = (
    _leave_out_shared_rows,
    stages.follow_renamings,
    by_id.match_by_id,
    overlap.match_by_content,
    clocks.ask_for_start,
    corrections.find_corrections,
    _check_withdrawals,
    stages.find_new_stages,
    summary.summarise,
)
