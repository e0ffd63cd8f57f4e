"""A product's stored growth model, as pages, the API, exports and reports hand it out."""

from collections.abc import Mapping
from typing import Any

from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import settings_of
from reltrack.growth_models import wording
from reltrack.growth_models.compute import Result, describe_data
from reltrack.growth_models.failure_times import FailureTimes
from reltrack.growth_models.models import GrowthFit
from reltrack.programs.models import Product
from reltrack.web.live import state_token


def current_growth_model(product: Product) -> Result:
    stored = GrowthFit.objects.filter(product=product).first()
    if stored:
        result = stored.result
    else:
        result = describe_data(settings_of(product), [], FailureTimes())
        result |= {"reason": "It has not been computed yet.", "plan": None}
    return {
        **_freshness(product, stored.revision if stored else None),
        "computed_at": stored.computed_at if stored else None,
        "summary": " ".join(wording.findings(result)),
        "notes": list(wording.notes(result)),
        **result,
    }


def stored_freshness(product: Product) -> Result:
    revision = GrowthFit.objects.filter(product=product).values_list("revision", flat=True).first()
    return _freshness(product, revision)


def is_pending(freshness: Mapping[str, Any]) -> bool:
    return freshness["stale"] and not freshness["error"]


def live_state(freshness: Result) -> dict[str, Any]:
    token = state_token(freshness["revision"], freshness["stale"], freshness["error"])
    return {"token": token, "busy": is_pending(freshness)}


def _freshness(product: Product, revision: int | None) -> Result:
    stale = revision is None or revision < product.revision
    error = (
        recompute.jobs().filter(target=product.pk).values_list("error", flat=True).first() if stale else None
    )
    return {"stale": stale, "error": error or None, "revision": revision}
