"""Calls of release 0.1.0 that nothing of ours makes any more. `moved.py` serves each from its former module."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from reltrack.api.typed import serializer_of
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
_SERIALIZED = {
    f"{shape.__name__}Serializer": shape
    for module in (comparisons, dashboard, growth, samples)
    for shape in vars(module).values()
    if isinstance(shape, type)
} | {"StandingSerializer": dashboard.ProductStanding}


def __getattr__(name: str) -> Any:
    if name not in _SERIALIZED:
        raise AttributeError(name)
    return serializer_of(_SERIALIZED[name])


def summary(result: Mapping[str, Any]) -> str:
    return str(result["summary"])


def decline_warning(stage: str, decline: Mapping[str, Any], method: str) -> str:
    pooled = decline["stages_pooled"]
    earlier = "the stage before it" if pooled == 1 else f"the {pooled} stages before it"
    affected = "The estimate assumes" if method == "classical" else "The limit and the estimate assume"
    return (
        f"The latest stage, “{stage}”, is significantly worse than {earlier} ({p_value(decline['p_value'])}). "
        f"{affected} that reliability does not fall, and may be too high."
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
