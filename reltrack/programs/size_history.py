"""Whether a stage's planned size was fixed before some results were known, as far as the history shows."""

from collections.abc import Collection
from datetime import datetime
from enum import StrEnum

from django.db.models import Min

from reltrack.programs.models import Change, Outcome, Stage


class Timing(StrEnum):
    IN_ADVANCE = "in_advance"
    ENTERED_LATER = "entered_later"  # It may still come from a plan that was written in advance.
    CHANGED_LATER = "changed_later"


def timing_of_size(stage: Stage, results_of: Collection[int]) -> Timing:
    """How the stage's present size stands to the first result of the stages with these ids."""
    # A result that was deleted or excluded afterwards has been seen all the same.
    seen = Outcome.with_deleted.filter(stage__in=results_of).aggregate(at=Min("created_at"))["at"]
    if seen is None:
        return Timing.IN_ADVANCE
    entries = Change.objects.filter(
        product=stage.product_id,
        subject_type=Stage._meta.label_lower,
        subject_id=stage.pk,
        fields__has_key="planned_size",
    ).order_by("pk")
    sizes = [
        (at, size)
        for at, fields in entries.values_list("at", "fields")
        if (size := fields["planned_size"][1]) is not None
    ]
    if before := [size for at, size in sizes if at <= seen]:
        return Timing.IN_ADVANCE if before[-1] == stage.planned_size else Timing.CHANGED_LATER
    if sizes and (sizes[0][1] != stage.planned_size or _replaces_another(stage, seen, sizes[0][0])):
        return Timing.CHANGED_LATER
    return Timing.ENTERED_LATER


def _replaces_another(stage: Stage, seen: datetime, entered: datetime) -> bool:
    """Deleting a stage and planning it again at another size is a change of size too."""
    return (
        Stage.with_deleted.filter(
            product=stage.product_id, deleted_at__range=(seen, entered), planned_size__isnull=False
        )
        .exclude(planned_size=stage.planned_size)
        .exists()
    )
