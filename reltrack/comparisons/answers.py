"""The questions that pages and the API ask. Each queues what is missing and says how far it has got."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from reltrack.assessments.tasks import recompute
from reltrack.comparisons import cache
from reltrack.comparisons.pairs import Pair, confidence_of, convertible_units, sides_of
from reltrack.comparisons.results import comparisons_of
from reltrack.comparisons.stage_by_stage import request_for, stage_comparisons
from reltrack.comparisons.types import Comparison, Comparisons
from reltrack.formatting import percent
from reltrack.programs import access
from reltrack.programs.models import Product


def stage_by_stage(product: Product) -> Comparisons:
    if outdated := _outdated([product]):
        return outdated
    request_for(product.pk)
    if content := stage_comparisons(product):
        return _answer(content["comparisons"], content["omitted"])
    return _without_result("no_data", "Comparisons appear here once two stages have results.")


def two_stages(product: Product, stage: int, against: int) -> Comparisons:
    names = dict(product.stages.values_list("pk", "name"))
    for field, pk in (("stage", stage), ("against", against)):
        if pk not in names:
            raise ValidationError({field: f"This product has no stage with the id {pk}."})
    if stage == against:
        raise ValidationError({"against": "Choose two different stages."})
    if outdated := _outdated([product]):
        return outdated
    sides = {side["stage_id"]: side for side in sides_of(product)}
    for pk in (stage, against):
        if pk not in sides:
            return _without_result("no_data", f"“{names[pk]}” has no results to compare yet.")
    return _requested(Pair(sides[stage], sides[against], confidence_of(product)))


def two_products(user: access.Person, product: Product, against: int) -> Comparisons:
    """Their latest tested stages, at the higher confidence, so that either's page gives the same finding."""
    other = _other_product(user, product, against)
    if outdated := _outdated([product, other]):
        return outdated
    latest = []
    for each in (product, other):
        if not (sides := sides_of(each)):
            return _without_result("no_data", f"“{each.name}” has no results to compare yet.")
        latest.append(sides[-1])
    low, high = sorted(map(confidence_of, (product, other)))
    notes = ["Each product is represented by its latest tested stage alone."]
    if low != high:
        notes.append(
            f"The products are assessed at {percent(low)} and {percent(high)} confidence; this uses the higher."
        )
    if product.timed and product.time_unit != other.time_unit:
        notes.append(
            f"Their times, in {product.time_unit} and {other.time_unit}, were converted to one unit."
        )
    return _requested(Pair(latest[0], latest[1], high)) | {"notes": notes}


def comparable_products(user: access.Person, product: Product) -> QuerySet[Product]:
    others = access.visible(user, Product).filter(kind=product.kind).exclude(pk=product.pk)
    return others.filter(time_unit__in=convertible_units(product.time_unit)) if product.timed else others


def _other_product(user: access.Person, product: Product, pk: int) -> Product:
    other = access.visible(user, Product).select_related("assessment").filter(pk=pk).first()
    if other is None:
        problem = f"You can see no product with the id {pk}."
    elif other == product:
        problem = "Choose another product."
    elif other.kind != product.kind:
        problem = "A pass/fail product and a timed one cannot be compared."
    elif product.timed and other.time_unit not in convertible_units(product.time_unit):
        problem = f"An MTBF in {other.time_unit} cannot be compared with one in {product.time_unit}."
    else:
        return other
    raise ValidationError({"against": problem})


def _outdated(products: Sequence[Product]) -> Comparisons | None:
    """Totals come from the stored assessment, so nothing is shown while that is behind."""
    stale = [product for product in products if recompute.is_stale(product)]
    for product in stale:
        if error := recompute.freshness(product)["error"]:
            return _without_result("failed", f"The recomputation of “{product.name}” failed. {error}")
    return _without_result("pending", f"“{stale[0].name}” is being recomputed…") if stale else None


def _requested(pair: Pair) -> Comparisons:
    cache.request_one(pair)
    return _answer(comparisons_of([pair]))


def _answer(comparisons: list[Comparison], omitted: int = 0) -> Comparisons:
    statuses = {comparison["status"] for comparison in comparisons}
    status = next(status for status in ("pending", "failed", "ready") if status in statuses)
    summary = comparisons[0]["summary"]
    return {"status": status, "summary": summary, "notes": [], "comparisons": comparisons, "omitted": omitted}


def _without_result(status: str, summary: str) -> Comparisons:
    return {"status": status, "summary": summary, "notes": [], "comparisons": [], "omitted": 0}
