"""Read a product's settings and stage totals from the database."""

from dataclasses import fields
from datetime import datetime

from django.db.models import Count, Max, Min, Q, Sum

from reltrack.assessments.figures import baselines
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.programs.choices import Method
from reltrack.programs.models import Outcome, Product, Stage
from reltrack.programs.size_history import Timing, timing_of_size

_STAGE_FIELDS = (
    "id",
    "name",
    "what_changed",
    "closed",
    "stopped_on_results",
    "totals_at_closing",
    "starts_baseline",
    "planned_size",
    "planned_value",
    "start_date",
    "end_date",
)


def settings_of(product: Product) -> Settings:
    return Settings(**{field.name: getattr(product, field.name) for field in fields(Settings)})


def totals_of(product: Product) -> tuple[list[StageTotals], datetime | None]:
    """The stages, oldest first, and when a record last arrived. Call it inside a snapshot or a write."""
    stages = {row["id"]: StageTotals(**row) for row in product.stages.values(*_STAGE_FIELDS)}
    # Times are grouped here and summed in Python, because SQLite would add them as floats.
    groups = (
        Outcome.objects.filter(stage__in=stages)
        .values_list("stage", "excluded", "time")
        .annotate(Count("pk"), Sum("trials"), Sum("failures"), Max("date"))
        .order_by()
    )
    for stage, excluded, time, records, trials, failures, day in groups.iterator(chunk_size=10_000):
        stages[stage].add(trials, time, failures, excluded=excluded, on=day, records=records)
    arrivals = Outcome.objects.filter(stage__in=stages).values_list("stage").order_by()
    newest = None
    for stage, first, last in arrivals.annotate(Min("created_at"), Max("created_at")):
        stages[stage].arrived_piecemeal = first != last
        newest = max(last, newest or last)
    _mark_replanned(product, list(stages.values()))
    return list(stages.values()), newest


def _mark_replanned(product: Product, stages: list[StageTotals]) -> None:
    """Editing a plan to match the results must not silence the note that they differ."""
    edits = product.changes.filter(
        action="changed", subject_type=Stage._meta.label_lower, fields__has_key="planned_size"
    )
    suspects = Q(pk__in=edits.values("subject_id"))
    if (
        Stage.with_deleted.filter(product=product)
        .exclude(deleted_at=None)
        .exclude(planned_size=None)
        .exists()
    ):
        suspects |= Q(planned_size__isnull=False)  # One of them may be a deleted stage, planned again.
    edited = product.stages.filter(suspects).in_bulk()
    for run in baselines(stages):
        ids = [stage.id for stage in run if stage.id]
        for place, stage in enumerate(run):
            if stage.id in edited:
                # The classical limit allows a size that was chosen from earlier stages' results.
                first = place if product.method == Method.CLASSICAL else 0
                stage.replanned = (
                    timing_of_size(edited[stage.id], ids[first : place + 1]) == Timing.CHANGED_LATER
                )
