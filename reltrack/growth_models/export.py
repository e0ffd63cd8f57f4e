"""The growth-models and fleets tables of the exports."""

from collections.abc import Callable, Iterator, Mapping
from operator import itemgetter
from typing import Any

from django_filters import FilterSet

from reltrack.exports.table import Cell, Table
from reltrack.growth_models import wording
from reltrack.growth_models.models import GrowthFit
from reltrack.growth_models.refit import fitting
from reltrack.programs.access import Person
from reltrack.programs.filters import ProductFilter

Row = Mapping[str, Any]  # A result and its place, read by the name of each column.


def _fits(user: Person, filters: FilterSet) -> Iterator[Row]:
    fits = GrowthFit.objects.filter(product__in=filters.qs.values("pk")).select_related("product__program")
    for fit in fits.order_by("product_id").iterator(100):
        product = fit.product
        yield fit.result | {
            "product_id": product.pk,
            "product": product.name,
            "program_id": product.program_id,
            "program": product.program.name,
            "summary": " ".join([*wording.findings(fit.result), *wording.notes(fit.result)]),
            "stale": fitting.is_stale(product),
            "computed_at": fit.computed_at,
        }


def _fleets(user: Person, filters: FilterSet) -> Iterator[Row]:
    for fit in _fits(user, filters):
        for fleet in fit.get("fleets", ()):
            yield {**fit, **fleet, "summary": " ".join([fleet["summary"], *fleet["notes"]])}


def _inside(part: str, key: str) -> Callable[[Row], Cell]:
    return lambda item: item[part][key] if item[part] else None


_KEYS = [
    *["product_id", "product", "program_id", "program", "kind", "time_unit", "confidence", "requirement"],
    *["model", "tested", "failures", "stopped_at", "trend", "limits_are_exact"],
    *["beta", "beta_lower", "beta_upper", "beta_unbiased", "scale"],
    *["estimate", "lower_limit", "upper_limit", "mtbf_bias_corrected", "further_testing"],
]

GROWTH_MODELS = Table(
    "growth-models",
    "A row for each product, with its power-law fit.",
    ProductFilter,
    {
        **{key.replace("_", " "): itemgetter(key) for key in _KEYS},
        "fit test": _inside("fit_test", "name"),
        "fit p value": _inside("fit_test", "p_value"),
        "fit rejected": _inside("fit_test", "rejected"),
        "planned curve": _inside("plan", "curve"),
        "summary": itemgetter("summary"),
        "stale": itemgetter("stale"),
        "computed at": itemgetter("computed_at"),
    },
    _fits,
)

_FLEET_KEYS = [
    *["product_id", "product", "program_id", "program", "stage_id", "stage", "time_unit", "confidence"],
    *["units", "units_without_failure", "units_ending_in_failure", "units_run_before", "failures"],
    *["trend", "p_value", "beta", "scale", "summary", "stale", "computed_at"],
]

FLEETS = Table(
    "fleets",
    "A row for each stage whose units have their own ages, with whether they wear out.",
    ProductFilter,
    {key.replace("_", " "): itemgetter(key) for key in _FLEET_KEYS},
    _fleets,
)
