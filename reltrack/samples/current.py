"""Samples' stored results, as pages, the API, exports and reports hand them out."""

from collections.abc import Sequence

from django.db.models import QuerySet

from reltrack import __version__
from reltrack.programs.models import Product
from reltrack.results import freshness
from reltrack.samples.compute import NO_DETAILS, without_answers
from reltrack.samples.inputs import Data
from reltrack.samples.models import Sample
from reltrack.samples.tasks import recompute_samples
from reltrack.samples.types import Answers, Details, RequirementResult, Result, SampleResult
from reltrack.web.live import LiveState


def in_order() -> QuerySet[Sample]:
    return recompute_samples.subjects().order_by("stage__product", "stage__position", "name_key")


def product_results(product: Product) -> list[Result]:
    """In the order of the stages. One query, or two while a result is stale."""
    return results_of(list(in_order().filter(stage__product=product)))


def full_result(sample: Sample) -> SampleResult:
    """With the plot and the other models. Read the sample and call this within one snapshot."""
    analysis = recompute_samples.stored(sample)
    details: Details = analysis.details if analysis else NO_DETAILS
    return {**results_of([sample])[0], **details}


def results_of(samples: Sequence[Sample]) -> list[Result]:
    return [
        {
            "id": each.pk,
            "name": each.name,
            "stage": each.stage_id,
            "stage_name": each.stage.name,
            **state,
            **_stored(each),
        }
        for each, state in zip(samples, recompute_samples.freshness_of_each(samples), strict=True)
    ]


def live_state(results: Sequence[Result], requirements: Sequence[RequirementResult] = ()) -> LiveState:
    both: list[Result | RequirementResult] = [*results, *requirements]
    return freshness.live_state(both, [result["id"] for result in both], __version__)


def _stored(sample: Sample) -> Answers:
    if analysis := recompute_samples.stored(sample):
        return analysis.result
    nothing = Data(sample.name, sample.model, sample.shape)
    waiting = "This sample has not been analysed yet."
    return without_answers(sample.purpose, sample.unit, sample.confidence_level, nothing, waiting)


def result_of(sample: Sample) -> Result:
    return results_of([sample])[0]
