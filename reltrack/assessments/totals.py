"""Read a product's settings and stage totals from the database."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date, datetime
from typing import Any

from django.db.models import Q

from reltrack.assessments.figures import baselines
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.tally import Sums, sums_of
from reltrack.programs.choices import Method
from reltrack.programs.models import Product, Stage
from reltrack.programs.size_history import Timing, timing_of_size

Totals = tuple[list[StageTotals], datetime | None]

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


def totals_of(product: Product) -> Totals:
    """The stages, oldest first, and when a record last arrived. Call it inside a snapshot or a write."""
    return totals_and_sums(product)[0]


def totals_and_sums(product: Product) -> tuple[Totals, dict[int, Sums]]:
    rows = {row["id"]: row for row in product.stages.values(*_STAGE_FIELDS)}
    sums = sums_of(product, set(rows))
    stages = [_with_sums(row, sums.get(pk, Sums())) for pk, row in rows.items()]
    _mark_replanned(product, stages)
    newest = max((datetime.fromisoformat(each.last_arrival) for each in sums.values()), default=None)
    return (stages, newest), sums


def _with_sums(stage: Mapping[str, Any], sums: Sums) -> StageTotals:
    return StageTotals(
        **stage,
        records=sums.records,
        excluded_records=sums.excluded_records,
        trials=sums.trials,
        failures=sums.failures,
        _ticks=sums.ticks,
        last_record_date=date.fromisoformat(sums.last_date) if sums.last_date else None,
        arrived_piecemeal=sums.first_arrival != sums.last_arrival,
    )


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
