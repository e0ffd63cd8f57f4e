"""The recomputation that follows every write."""

from django.db import transaction

from reltrack.assessments.compute import assess
from reltrack.assessments.models import Assessment
from reltrack.assessments.totals import settings_of, totals_of
from reltrack.database import snapshot
from reltrack.growth_models.refit import is_fitted, refit
from reltrack.jobs.durable import durable_task
from reltrack.programs.models import Product


@durable_task(queue="assessments")
def recompute(product_id: int) -> None:
    with snapshot():
        product = Product.objects.filter(pk=product_id).first()
        if product is None:
            return
        is_assessed = product.assessments.filter(revision__gte=product.revision).exists()
        if is_assessed and is_fitted(product):
            return
        stages, last_data_at = totals_of(product)
    if not is_assessed:
        result = assess(settings_of(product), stages)
        store(
            Assessment(product=product, revision=product.revision, result=result, last_data_at=last_data_at)
        )
    # Afterwards, so that the growth model can neither delay the verdict nor take it down.
    refit(product, stages)


@transaction.atomic
def store(assessment: Assessment) -> None:
    """Make an assessment its product's current one, unless one as new got there first."""
    product = Product.with_deleted.filter(pk=assessment.product_id)
    if (
        not product.select_for_update(no_key=True)
        .get()
        .assessments.filter(revision__gte=assessment.revision)
        .exists()
    ):
        assessment.save()
        product.update(assessment=assessment)
