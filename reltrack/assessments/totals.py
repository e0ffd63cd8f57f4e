"""Read a product's settings and stage totals from the database."""

from dataclasses import fields
from datetime import datetime

from django.db.models import Count, Max, Sum

from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.programs.models import Outcome, Product

_STAGE_FIELDS = (
    "id",
    "name",
    "what_changed",
    "closed",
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
    newest = Outcome.objects.filter(stage__in=stages).aggregate(at=Max("created_at"))["at"]
    return list(stages.values()), newest
