"""Calls of release 0.1.0 that nothing of ours makes any more. `moved.py` serves each from its former module."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from reltrack.api.typed import serializer_of
from reltrack.assessments.cautions import stages_before
from reltrack.assessments.result import Decline
from reltrack.comparisons import types as comparisons
from reltrack.dashboard import api as dashboard
from reltrack.demo import STORY
from reltrack.formatting import p_value
from reltrack.growth_models import types as growth
from reltrack.growth_models.refit import fitting
from reltrack.programs.models import Product
from reltrack.results import freshness as fresh
from reltrack.results.freshness import Freshness
from reltrack.samples import types as samples
from reltrack.samples.current import in_order
from reltrack.samples.models import Sample
from reltrack.samples.tasks import recompute_samples
from reltrack.web.live import LiveState

NAME = STORY["name"]
VERDICTS = {
    "demonstrated": "Demonstrated",
    "not_demonstrated": "Not yet demonstrated",
    "below_requirement": "Below requirement",
    "no_requirement": "No requirement",
    "no_data": "No data",
}

ComparedStageSerializer = serializer_of(comparisons.ComparedStage)
ComparisonSerializer = serializer_of(comparisons.Comparison)
DashboardSerializer = serializer_of(dashboard.Dashboard)
ProgressPointSerializer = serializer_of(dashboard.ProgressPoint)
StandingSerializer = serializer_of(dashboard.ProductStanding)
FittedPointSerializer = serializer_of(growth.FittedPoint)
GrowthFitTestSerializer = serializer_of(growth.GrowthFitTest)
GrowthPlanPointSerializer = serializer_of(growth.GrowthPlanPoint)
GrowthPlanStageSerializer = serializer_of(growth.GrowthPlanStage)
GrowthStageSerializer = serializer_of(growth.GrowthStage)
GrowthTrendTestSerializer = serializer_of(growth.GrowthTrendTest)
ObservedFailuresSerializer = serializer_of(growth.ObservedFailures)
BandPointSerializer = serializer_of(samples.BandPoint)
ModelRowSerializer = serializer_of(samples.ModelRow)
PlotPointSerializer = serializer_of(samples.PlotPoint)
ProbabilityPlotSerializer = serializer_of(samples.ProbabilityPlot)
SampleAnswerSerializer = serializer_of(samples.SampleAnswer)
SampleParameterSerializer = serializer_of(samples.SampleParameter)


def summary(result: Mapping[str, Any]) -> str:
    return str(result["summary"])


def decline_warning(stage: str, decline: Decline, method: str) -> str:
    affected = "The estimate assumes" if method == "classical" else "The limit and the estimate assume"
    return (
        f"The latest stage, “{stage}”, is significantly worse than {stages_before(decline)} "
        f"({p_value(decline['p_value'])}). {affected} that reliability does not fall, and may be too high."
    )


def stored_freshness(product: Product) -> Freshness:
    return fitting.freshness(fitting.subjects().get(pk=product.pk))


def is_fitted(product: Product) -> bool:
    return not stored_freshness(product)["stale"]


def fit_is_pending(freshness: Freshness) -> bool:
    return fresh.is_pending(freshness)


def report_is_pending(content: Freshness) -> bool:
    return fresh.is_pending(content)


def any_is_pending(results: Sequence[Freshness]) -> bool:
    return fresh.is_pending(*results)


def live_state(freshness: Freshness) -> LiveState:
    return fresh.live_state([freshness])


def with_results(samples: QuerySet[Sample]) -> QuerySet[Sample]:
    return in_order().filter(pk__in=samples)


def request_samples(product_id: int) -> None:
    recompute_samples.request(product_id)


def word_set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())
