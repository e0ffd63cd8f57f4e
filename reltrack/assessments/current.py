"""A product's stored assessment, as pages and the API hand it out."""

from typing import Any

from reltrack.assessments.compute import assess
from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import settings_of
from reltrack.programs.models import Product


def is_stale(product: Product) -> bool:
    return product.assessment is None or product.assessment.revision < product.revision


def recomputation_error(product: Product) -> str | None:
    if not is_stale(product):
        return None
    return recompute.jobs().filter(target=product.pk).values_list("error", flat=True).first() or None


def stored_result(product: Product) -> dict[str, Any]:
    """Before the first recomputation lands, that of a product without data."""
    return product.assessment.result if product.assessment else assess(settings_of(product), [])


def current_assessment(product: Product) -> dict[str, Any]:
    stored = product.assessment
    return {
        "stale": is_stale(product),
        "error": recomputation_error(product),
        "revision": stored.revision if stored else None,
        "computed_at": stored.computed_at if stored else None,
        **stored_result(product),
    }
