"""The growth model's part of the recomputation."""

import json
import logging
from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from estimation import TooLargeError
from estimation.power_law import NoFitError
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import settings_of
from reltrack.database import snapshot
from reltrack.growth_models import compute, plans
from reltrack.growth_models.failure_times import FailureTimes, read_failure_times
from reltrack.growth_models.models import GrowthFit, GrowthPlan
from reltrack.programs.models import Product

logger = logging.getLogger(__name__)


def is_fitted(product: Product) -> bool:
    return GrowthFit.objects.filter(product=product, revision__gte=product.revision).exists()


def refit(product: Product, stages: Sequence[StageTotals]) -> None:
    """Fit the totals that were read at the product's revision, and store the fit under that revision."""
    with snapshot():
        if not Product.objects.filter(pk=product.pk, revision=product.revision).exists():
            return  # The records no longer match the totals, and the write has asked for a recomputation.
        plan = GrowthPlan.objects.filter(product=product).first()
        known = (
            read_failure_times(product, compute.current_baseline(stages)) if product.timed else FailureTimes()
        )
    result = compute.describe_data(settings_of(product), stages, known) | _fit_or_reason(
        product, stages, known
    )
    _store(product, result | {"plan": plans.for_charts(plan, product, stages)})


def _fit_or_reason(product: Product, stages: Sequence[StageTotals], known: FailureTimes) -> compute.Result:
    try:
        figures = compute.fit_baseline(settings_of(product), stages, known)
        json.dumps(figures, allow_nan=False)
    except NoFitError as error:
        return {"reason": str(error)}
    except TooLargeError as error:
        return {"reason": f"There is too much data for this model: {error}."}
    except Exception:  # The same data would fail again, so a retry would only keep the page out of date.
        logger.exception("The growth model of product %s could not be fitted", product.pk)
        return {
            "reason": "The growth curve could not be computed from these data. The server's log has the cause."
        }
    return figures


@transaction.atomic
def _store(product: Product, result: compute.Result) -> None:
    Product.with_deleted.select_for_update(no_key=True).get(pk=product.pk)
    if not is_fitted(product):
        values = {"revision": product.revision, "computed_at": timezone.now(), "result": result}
        if not GrowthFit.objects.filter(product=product).update(**values):
            GrowthFit.objects.create(product=product, **values)
