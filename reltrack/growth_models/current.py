"""A product's stored growth model, as pages, the API, exports and reports hand it out."""

from reltrack.assessments.totals import settings_of
from reltrack.growth_models import wording
from reltrack.growth_models.compute import describe_data
from reltrack.growth_models.refit import fitting
from reltrack.growth_models.types import Current, Result
from reltrack.programs.models import Product
from reltrack.timeline.failure_times import FailureTimes


def current_growth_model(product: Product) -> Current:
    if stored := fitting.stored(product):
        result: Result = stored.result
    else:
        result = describe_data(settings_of(product), [], FailureTimes())
        result["reason"] = "It has not been computed yet."
    summary, notes = " ".join(wording.findings(result)), list(wording.notes(result))
    return {**fitting.freshness(product), "summary": summary, "notes": notes, "fleets": [], **result}
