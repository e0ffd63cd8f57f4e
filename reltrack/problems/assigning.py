"""Give a mode to many failures that have none."""

from collections.abc import Collection
from copy import copy

from django.db.models import QuerySet

from reltrack.problems.models import mode_key
from reltrack.programs import bulk, writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Change, Outcome, Product
from reltrack.programs.models.record import refuse

MOST_AT_ONCE = 10_000


def unassigned(product: Product) -> QuerySet[Outcome]:
    records = Outcome.objects.filter(stage__in=product.stages.all(), excluded=False)
    return records.filter(failures__gt=0, failure_mode="").select_related("stage")


def assign(actor: writes.Actor, product: Product, outcomes: Collection[int], failure_mode: str) -> None:
    """Each record gets its own entry in the history, which is how a later import knows of the edit."""
    if not mode_key(failure_mode):
        refuse({"failure_mode": "A failure mode needs a visible name."})
    if not 0 < len(outcomes) <= MOST_AT_ONCE:
        refuse({"outcomes": f"Choose from 1 to {MOST_AT_ONCE:,} records, not {len(outcomes):,}."})
    with writes.writing(actor, product, Role.LAB) as write:
        found = unassigned(product).in_bulk(outcomes)
        if missing := set(outcomes) - found.keys():
            refuse({"outcomes": f"Record #{min(missing)} is not among this product's failures with no mode."})
        bulk.change_outcomes(write, {pk: {"failure_mode": failure_mode} for pk in found})
        first, *others = found.values()
        entry = write.log("changed", first, {"failure_mode": ("", failure_mode)})
        entries = [copy(entry) for _ in others]
        for each, outcome in zip(entries, others, strict=True):
            each.pk, each.subject_id, each.subject_name = None, outcome.pk, str(outcome)
        Change.objects.bulk_create(entries)
