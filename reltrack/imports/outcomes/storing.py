"""Carry out the plan of an import of outcomes."""

from collections import defaultdict
from collections.abc import Callable

from django.utils import timezone

from reltrack.imports.models import CARRIED, WAS_DELETED, Correction, Fingerprint, Import
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.imports.outcomes.summary import old_and_new
from reltrack.programs import bulk
from reltrack.programs.models import Outcome
from reltrack.programs.writes import Write


def make_stages(write: Write, upload: Import, plan: OutcomePlan) -> None:
    stages = plan.holdings.stages
    for key, name in plan.renamed.items():
        bulk.change_stage(write, stages[key], name=name)
    for name, starts_baseline in plan.new_stages.items():
        stages[plan.keys[name]] = bulk.add_stage(write, name, starts_baseline=starts_baseline)
    for key, shown in zip(plan.order, upload.report["stages"], strict=True):
        shown["id"] = stages[key].pk


def store(write: Write, upload: Import, plan: OutcomePlan, progress: Callable[[float], None]) -> None:
    assert upload.change
    ids = {key: stage.pk for key, stage in plan.holdings.stages.items()}
    bulk.set_deleted(write, [row.pk for row in plan.withdrawn], timezone.now())
    entries = [Correction(upload=upload, outcome_id=row.pk, withdrawn=True) for row in plan.withdrawn]
    entries += [
        Correction(upload=upload, outcome_id=r.pk, withdrawn=True, fields=WAS_DELETED) for r in plan.forgotten
    ]
    changes = {}
    for row, values in plan.corrections:
        fields = old_and_new(plan, row, values)
        changes[row.pk] = {name: value for name, value in values.items() if name != "stage"}
        if "stage" in values:
            fields["stage_id"] = [ids[row.stage], ids[values["stage"]]]
            changes[row.pk]["stage_id"] = ids[values["stage"]]
        entries.append(Correction(upload=upload, outcome_id=row.pk, fields=fields))
    bulk.change_outcomes(write, changes)
    Correction.objects.bulk_create(entries, batch_size=2_000)
    if plan.source:
        _save_source(write, upload, plan)
    stage_ids = {name: ids[key] for name, key in plan.keys.items() if key in ids}
    bulk.add_outcomes(write, plan.new, stage_ids, upload.change, progress, plan.source)
    _carry_edits(write, upload, plan)
    Fingerprint.objects.bulk_create(
        [Fingerprint(upload=upload, of_bytes=a, of_reading=b) for a, b in plan.fingerprints], 2_000
    )
    for key in plan.emptied:
        bulk.remove_stage_if_unused(write, plan.holdings.stages[key])
    bulk.order_stages(write, [ids[key] for key in plan.order])


def _carry_edits(write: Write, upload: Import, plan: OutcomePlan) -> None:
    """The history tells later imports what people did to a record, so its successor needs those entries."""
    if not plan.carried:
        return
    added = Outcome.objects.filter(added_by=upload.change)
    for record, outcome in zip(plan.new, added.select_related("stage"), strict=True):
        if id(record) in plan.carried:
            row, edits = plan.carried[id(record)]
            if edits:
                write.log("changed", outcome, edits, CARRIED)
            if row.deleted:
                bulk.set_deleted(write, [outcome.pk], timezone.now())
                write.log("deleted", outcome, reason=CARRIED)


def _save_source(write: Write, upload: Import, plan: OutcomePlan) -> None:
    source = plan.source
    assert source
    former_mode, owners = source.mode if source.pk else None, defaultdict(list)
    # Until a source has a mode, its imports' records have the ids of those that name none.
    taken = plan.holdings.imports if former_mode == "" else plan.holdings.imports.filter(pk__in=plan.adopted)
    for pk, owner in taken.values_list("pk", "source"):
        owners[owner].append(pk)
    source.mode = plan.lasting_mode
    source.save()
    if owners:
        bulk.set_source(write, taken.values("change"), source)
        taken.update(source=source)
    upload.source, upload.options = source, plan.options | {"mode": plan.mode}
    upload.report["former_source"] = {"mode": former_mode, "imports": list(owners.items())}
