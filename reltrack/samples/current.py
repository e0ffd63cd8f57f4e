"""Samples' stored results, as pages, the API, exports and reports hand them out."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from reltrack import __version__
from reltrack.programs.models import Product
from reltrack.samples.compute import NO_DETAILS, without_answers
from reltrack.samples.inputs import Data
from reltrack.samples.models import Analysis, Sample
from reltrack.samples.tasks import recompute_samples
from reltrack.web.live import state_token

Result = dict[str, Any]


def with_results(samples: QuerySet[Sample]) -> QuerySet[Sample]:
    return (
        samples.select_related("stage__product", "analysis")
        .defer("analysis__details")
        .order_by("stage__product", "stage__position", "name_key")
    )


def product_results(product: Product) -> list[Result]:
    """In the order of the stages. One query, or two while a result is stale."""
    results = [result_of(s) for s in with_results(Sample.objects.filter(stage__product=product))]
    return _with_error(results, product.pk)


def full_result(sample: Sample) -> Result:
    """With the plot and the other models. Read the sample and call this within one snapshot."""
    analysis = _analysis(sample)
    (result,) = _with_error([result_of(sample)], sample.stage.product_id)
    return result | (analysis.details if analysis else NO_DETAILS)


def result_of(sample: Sample) -> Result:
    analysis, product = _analysis(sample), sample.stage.product
    return {
        "id": sample.pk,
        "name": sample.name,
        "stage": sample.stage_id,
        "stage_name": sample.stage.name,
        "stale": not analysis
        or analysis.revision < product.revision
        or analysis.software_version != __version__,
        "error": None,
        "revision": analysis.revision if analysis else None,
        "computed_at": analysis.computed_at if analysis else None,
        **(analysis.result if analysis else _awaited(sample)),
    }


def is_pending(results: Sequence[Result]) -> bool:
    return any(result["stale"] and not result["error"] for result in results)


def live_state(results: Sequence[Result]) -> dict[str, str | bool]:
    parts = [
        (result["id"], result["revision"], result["computed_at"], result["stale"], result["error"])
        for result in results
    ]
    return {"token": state_token(parts), "busy": is_pending(results)}


def _analysis(sample: Sample) -> Analysis | None:
    return getattr(sample, "analysis", None)


def _awaited(sample: Sample) -> Result:
    nothing = Data(sample.name, sample.model, sample.shape)
    waiting = "This sample has not been analysed yet."
    return without_answers(sample.purpose, sample.unit, sample.confidence_level, nothing, waiting)


def _with_error(results: list[Result], product_id: int) -> list[Result]:
    if stale := [result for result in results if result["stale"]]:
        error = recompute_samples.jobs().filter(target=product_id).values_list("error", flat=True).first()
        for result in stale:
            result["error"] = error or None
    return results
