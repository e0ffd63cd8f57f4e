"""A product's stored assessment, as pages and the API hand it out."""

from reltrack.assessments.compute import assess
from reltrack.assessments.result import AssessmentResult
from reltrack.assessments.stored import upgraded
from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import settings_of
from reltrack.programs.models import Product
from reltrack.results import freshness
from reltrack.web.live import LiveState

is_stale = recompute.is_stale


class CurrentAssessment(freshness.Freshness, AssessmentResult):
    pass


def recomputation_error(product: Product) -> str | None:
    return recompute.freshness(product)["error"]


def live_state(product: Product) -> LiveState:
    return freshness.live_state([recompute.freshness(product)], product.revision)


def stored_result(product: Product) -> AssessmentResult:
    """Before the first recomputation lands, that of a product without data."""
    return upgraded(product.assessment.result) if product.assessment else assess(settings_of(product), [])


def current_assessment(product: Product) -> CurrentAssessment:
    return {**recompute.freshness(product), **stored_result(product)}
