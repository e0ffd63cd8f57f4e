"""A product's stored assessment, as pages and the API hand it out."""

from typing import Any

from reltrack.assessments.compute import assess
from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import settings_of
from reltrack.programs.models import Product
from reltrack.results import freshness
from reltrack.web.live import LiveState

is_stale = recompute.is_stale


def recomputation_error(product: Product) -> str | None:
    return recompute.freshness(product)["error"]


def live_state(product: Product) -> LiveState:
    return freshness.live_state([recompute.freshness(product)], product.revision)


def stored_result(product: Product) -> dict[str, Any]:
    """Before the first recomputation lands, that of a product without data."""
    return product.assessment.result if product.assessment else assess(settings_of(product), [])


def current_assessment(product: Product) -> dict[str, Any]:
    return {**recompute.freshness(product), **stored_result(product)}
