"""Take an import of outcomes back."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError

from reltrack.formatting import counted
from reltrack.imports.models import WAS_DELETED, Correction, Import, Status
from reltrack.imports.outcomes.holdings import from_json
from reltrack.programs import bulk
from reltrack.programs.choices import Role
from reltrack.programs.models import Change, Outcome, Stage
from reltrack.programs.rules import outcome_errors
from reltrack.programs.writes import ConflictError, Write
from reltrack.readers import stage_key


def undo(write: Write, upload: Import) -> list[str]:
    assert upload.change
    _protect_work_of_others(write, upload)
    bulk.remove_added_by(write, upload.change)
    _bring_back_stages(write, upload)
    reverted, withdrawn, edited = {}, [], 0
    for correction in upload.corrections.select_related("outcome__stage").iterator(chunk_size=2_000):
        if correction.fields == WAS_DELETED:
            continue
        if correction.withdrawn:
            _require_live(correction.outcome.stage)
            withdrawn.append(correction.outcome_id)
        elif values := _former_values(upload, correction):
            reverted[correction.outcome_id] = values
        else:
            edited += 1
    try:
        bulk.change_outcomes(write, reverted)
        bulk.set_deleted(write, withdrawn, None)
        _revert_source(write, upload)
    except IntegrityError:
        raise ConflictError(
            "A record that this import changed cannot be put back, because another now has its id in its "
            "stage. Delete that one first, or undo its import."
        ) from None
    notices = [f"Edited since this import corrected them, and kept so: {counted(edited, 'record')}."] * bool(
        edited
    )
    created = [stage["id"] for stage in upload.report["stages"] if stage["new"]]
    for stage in Stage.objects.filter(pk__in=created).order_by("-position"):
        if not bulk.remove_stage_if_unused(write, stage):
            notices.append(f"Stage “{stage}” stays, because it has been edited or holds other records.")
    _revert_names_and_order(write, upload)
    return notices


def _bring_back_stages(write: Write, upload: Import) -> None:
    removed = Stage.with_deleted.in_bulk(upload.report.get("removed_stages", ()))
    for stage in (removed[pk] for pk in reversed(upload.report.get("removed_stages", ()))):
        try:
            bulk.restore_stage(write, stage)
        except ValidationError as error:
            raise ConflictError(f"The stage “{stage}” cannot be put back. {error.messages[0]}") from None


def _revert_names_and_order(write: Write, upload: Import) -> None:
    """Each only if it is still as the import left it."""
    stages = upload.product.stages
    for pk, old, new in upload.report.get("renamed_stages", ()):
        stage = stages.filter(pk=pk, name=new).first()
        if stage and not stages.filter(name_key=stage_key(old)).exists():
            bulk.change_stage(write, stage, name=old)
    now, left = list(stages.values_list("pk", flat=True)), [stage["id"] for stage in upload.report["stages"]]
    former = [pk for pk in upload.report.get("former_order", ()) if pk in now]
    if [pk for pk in now if pk in left] == [pk for pk in left if pk in now]:
        places = iter(former)
        bulk.order_stages(write, [next(places) if pk in former else pk for pk in now])


def _revert_source(write: Write, upload: Import) -> None:
    """Unless the source has sent more since, it gives back the imports that it took over, and its mode."""
    source, former = upload.source, upload.report.get("former_source")
    if not source or not former or source.imports.filter(status=Status.STORED, pk__gt=upload.pk).exists():
        return
    for owner, pks in former["imports"]:
        for batch in bulk.batches(pks):
            adopted = Import.objects.filter(pk__in=batch)
            bulk.set_source(write, adopted.values("change"), None)
            adopted.update(source=owner)
    if former["mode"] is not None:
        source.mode = former["mode"]
        source.save()


def _protect_work_of_others(write: Write, upload: Import) -> None:
    """Undoing and sending the file again would otherwise let a lab reverse a manager's exclusion."""
    edits = Change.objects.filter(
        product=upload.product,
        subject_type="programs.outcome",
        subject_id__in=Outcome.with_deleted.filter(added_by=upload.change).values("pk"),
    )
    if edit := edits.exclude(actor=upload.sender).first():
        try:
            write.require(Role.MANAGER)
        except PermissionDenied:
            raise ConflictError(
                f"{edit.actor_name} has since {edit.action} the record {edit.subject_name}, "
                "so only a manager can undo this import."
            ) from None


def _former_values(upload: Import, correction: Correction) -> dict[str, Any] | None:
    """None if someone has since changed what the import corrected."""
    outcome = correction.outcome
    values = {}
    for name, pair in correction.fields.items():
        if name != "stage":
            old, new = pair if name == "stage_id" else (from_json(name, value) for value in pair)
            if getattr(outcome, name) != new:
                return None
            values[name] = old
    if "stage_id" in values:
        _require_live(Stage.with_deleted.get(pk=values["stage_id"]))
    if values.keys() & bulk.MEASURES:
        measures = {name: values.get(name, getattr(outcome, name)) for name in bulk.MEASURES}
        if outcome_errors(upload.product.kind, **measures):
            return None
        values |= measures
    return values


def _require_live(stage: Stage) -> None:
    if stage.deleted_at:
        raise ConflictError(f"Records would go back into the deleted stage “{stage}”. Restore it first.")
