"""The recomputation of a product's samples, which follows every write."""

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from reltrack import __version__
from reltrack.database import snapshot
from reltrack.jobs.durable import durable_task
from reltrack.samples.compute import analyse
from reltrack.samples.inputs import Inputs, inputs_of
from reltrack.samples.models import Analysis, Sample


@durable_task(queue="analyses")
def recompute_samples(product_id: int) -> None:
    behind = _behind().filter(stage__product=product_id).values_list("pk", "name")
    # Results that still hold are confirmed first, so that they do not wait for another sample's fit.
    changed = [(pk, name) for pk, name in behind if not _confirm(pk)]
    failures = []
    for pk, name in changed:
        try:
            _refit(pk)
        except Exception as error:  # One sample must not hold back the others.
            failures.append((name, error))
    if failures:
        name, cause = failures[0]
        raise ValueError(f"“{name}” could not be analysed; the server's log has the details.") from cause


def request_samples(product_id: int) -> None:
    """Call it in the transaction that raises the product's revision."""
    if Sample.objects.filter(stage__product=product_id).exists():
        recompute_samples.request(product_id)


def catch_up_samples() -> None:
    """At start-up: a new release may correct a result, or add to it."""
    for product_id in set(_behind().values_list("stage__product", flat=True)):
        recompute_samples.request(product_id)


def _behind() -> QuerySet[Sample]:
    current = Q(revision__gte=F("sample__stage__product__revision"), software_version=__version__)
    return Sample.objects.exclude(pk__in=Analysis.objects.filter(current).values("sample"))


def _read(pk: int) -> tuple[Inputs, int] | None:
    with snapshot():
        sample = Sample.objects.select_related("stage__product", "against_sample").filter(pk=pk).first()
        return (inputs_of(sample), sample.stage.product.revision) if sample else None


def _confirm(pk: int) -> bool:
    """Whether the stored result has the present inputs. If so, it now stands for the present revision."""
    stored = Analysis.objects.filter(sample=pk)
    if not stored.exists() or (read := _read(pk)) is None:
        return False
    inputs, revision = read
    return bool(
        stored.filter(inputs_digest=inputs.digest(), revision__lte=revision).update(revision=revision)
    )


def _refit(pk: int) -> None:
    if (read := _read(pk)) is None:
        return
    inputs, revision = read
    result, details = analyse(inputs)
    with transaction.atomic():
        Sample.with_deleted.select_for_update(no_key=True).get(pk=pk)
        if not Analysis.objects.filter(sample=pk, revision__gt=revision).exists():
            Analysis(
                sample_id=pk,
                revision=revision,
                software_version=__version__,
                inputs_digest=inputs.digest(),
                computed_at=timezone.now(),
                result=result,
                details=details,
            ).save()
