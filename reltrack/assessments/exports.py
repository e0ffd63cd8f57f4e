"""The products and stages tables, with their stored results."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django_filters import FilterSet

from reltrack.assessments.current import is_stale, stored_result
from reltrack.assessments.overall import overall_status_among
from reltrack.exports.table import Cell, Table
from reltrack.programs.access import Person
from reltrack.programs.filters import ProductFilter, StageFilter
from reltrack.programs.models import Product, Stage

_PRODUCTS_AT_ONCE = 200  # Each brings its whole assessment.


@dataclass(frozen=True)
class Assessed:
    """A product, or a stage of it, with its part of the stored assessment."""

    product: Product
    result: Mapping[str, Any]  # Columns pick from it by name.
    stage: Stage | None = None


def _products(user: Person, filters: FilterSet) -> Iterator[Assessed]:
    products = filters.qs.select_related("program", "assessment").order_by("pk")
    overall = overall_status_among(filters.qs)
    for product in products.iterator(_PRODUCTS_AT_ONCE):
        result = stored_result(product)
        yield Assessed(product, {**result, "overall_status": overall(product.pk, result)})


def _stages(user: Person, filters: FilterSet) -> Iterator[Assessed]:
    # Two streams in the same order: a join would read the whole assessment again for each stage.
    stages = filters.qs.order_by("product_id", "position")
    owners = Product.objects.filter(pk__in=stages.values("product")).select_related("program", "assessment")
    products = owners.order_by("pk").iterator(_PRODUCTS_AT_ONCE)
    product, results = None, {}
    for stage in stages.iterator():
        if product is None or product.pk != stage.product_id:
            product = next(products)
            results = {result["id"]: result for result in stored_result(product)["stages"]}
        yield Assessed(product, results.get(stage.pk, {}), stage)


def _result(key: str) -> Callable[[Assessed], Cell]:
    return lambda item: item.result.get(key)


def _total(key: str) -> Callable[[Assessed], Cell]:
    def over_all_stages(item: Assessed) -> Cell:
        values = [stage[key] for stage in item.result["stages"] if stage[key] is not None]
        return round(sum(values), 9) if values else None

    return over_all_stages


def _time_unit(item: Assessed) -> Cell:
    return item.product.time_unit if item.product.timed else None


def _computed_at(item: Assessed) -> Cell:
    return item.product.assessment.computed_at if item.product.assessment else None


PRODUCTS = Table(
    "products",
    "A row for each product, with its status, next step and limits.",
    ProductFilter,
    {
        "id": attrgetter("product.pk"),
        "program id": attrgetter("product.program_id"),
        "program": attrgetter("product.program.name"),
        "product": attrgetter("product.name"),
        "description": attrgetter("product.description"),
        "kind": attrgetter("product.kind"),
        "time unit": _time_unit,
        # The settings that the results were computed with, so that even a stale row agrees with itself.
        "method": _result("method"),
        "confidence": _result("confidence"),
        "requirement": _result("requirement"),
        "mission time": _result("mission_time"),
        "verdict": _result("verdict"),
        "provisional": _result("provisional"),
        "latest stage": _result("latest_stage"),
        "estimate": _result("estimate"),
        "lower limit": _result("lower_limit"),
        "classical lower limit": _result("classical_lower_limit"),
        "mission reliability": _result("mission_reliability"),
        "mission reliability lower limit": _result("mission_reliability_lower_limit"),
        "behind plan": _result("behind_plan"),
        "trials": _total("trials"),
        "time": _total("time"),
        "failures": _total("failures"),
        "warnings": lambda item: " ".join(item.result["warnings"]),
        "stale": lambda item: is_stale(item.product),
        "computed at": _computed_at,
        "status": _result("status"),
        "summary": _result("summary"),
        "next step": lambda item: (item.result["next_step"] or {}).get("sentence"),
        "headline estimate": lambda item: item.result["headline"]["estimate"],
        "headline lower limit": lambda item: item.result["headline"]["lower_limit"],
        "notes": lambda item: " ".join(filter(None, [item.result["regression"], *item.result["notes"]])),
        "overall status": _result("overall_status"),
    },
    _products,
)

STAGES = Table(
    "stages",
    "A row for each stage, with its totals, estimate and limits.",
    StageFilter,
    {
        "id": attrgetter("stage.pk"),
        "program id": attrgetter("product.program_id"),
        "program": attrgetter("product.program.name"),
        "product id": attrgetter("product.pk"),
        "product": attrgetter("product.name"),
        "stage": attrgetter("stage.name"),
        "stage order": attrgetter("stage.position"),
        "starts baseline": attrgetter("stage.starts_baseline"),
        "closed": attrgetter("stage.closed"),
        "start date": attrgetter("stage.start_date"),
        "end date": attrgetter("stage.end_date"),
        "what changed": attrgetter("stage.what_changed"),
        "planned size": attrgetter("stage.planned_size"),
        "planned value": attrgetter("stage.planned_value"),
        "kind": attrgetter("product.kind"),
        "time unit": _time_unit,
        "records": _result("records"),
        "excluded records": _result("excluded_records"),
        "trials": _result("trials"),
        "time": _result("time"),
        "failures": _result("failures"),
        "observed": _result("observed"),
        "estimate": _result("estimate"),
        "lower limit": _result("lower_limit"),
        "classical lower limit": _result("classical_lower_limit"),
        "method": lambda item: stored_result(item.product)["method"],
        "confidence": lambda item: stored_result(item.product)["confidence"],
        "stale": lambda item: is_stale(item.product),
        "computed at": _computed_at,
        "stopped on results": attrgetter("stage.stopped_on_results"),
        "product status": lambda item: stored_result(item.product)["status"],
    },
    _stages,
)
