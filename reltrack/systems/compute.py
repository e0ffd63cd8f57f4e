"""A system and its parts' assessments in, the system's assessment out."""

import math
from collections.abc import Sequence

from estimation.series import Series, SeriesPart
from reltrack.assessments.current import stored_result
from reltrack.assessments.result import Status, latest_of, size_of
from reltrack.formatting import round_time_up
from reltrack.programs.models import Product
from reltrack.programs.rules import has_run_plan
from reltrack.systems import wording
from reltrack.systems.models import MisfitError, System, quantities
from reltrack.systems.result import SystemFigures, SystemPartResult, SystemResult


def assess(system: System, products: Sequence[Product]) -> SystemResult:
    """`products` are all its parts, deleted ones too, each with its assessment."""
    used = quantities(system.parts)
    read = [_read(system, product, used[product.pk]) for product in products]
    parts, tests = [part for part, _ in read], [test for _, test in read if test]
    figures: SystemFigures = {
        "status": "no_data",
        "kind": system.kind,
        "requirement": system.requirement,
        "confidence": system.confidence,
        "time_unit": system.time_unit if system.timed or system.mission_time else None,
        "mission_time": system.mission_time,
        "estimate": None,
        "lower_limit": None,
        "upper_limit": None,
        "approximate": True,
        "weakest": None,
        "least_tested": None,
        "parts": parts,
    }
    if tests and len(tests) == len(used):
        _add_limits(figures, Series(tests, as_mtbf=system.timed))
    parts.sort(key=lambda part: (not part["missing"], -(part["share"] or 0), part["equivalent_size"] or 0))
    return {
        **figures,
        "summary": wording.summary(figures),
        "next_step": wording.next_step(figures),
        "warnings": list(wording.warnings(figures, products)),
    }


def _read(system: System, product: Product, quantity: int) -> tuple[SystemPartResult, SeriesPart | None]:
    part: SystemPartResult = {
        "product": product.pk,
        "name": product.name,
        "quantity": quantity,
        "deleted": product.deleted_at is not None,
        "missing": None,
        "stage": None,
        "finished": False,
        "failures": None,
        "size": None,
        "time_unit": product.time_unit if product.timed else None,
        "mission_time": None,
        "equivalent_size": None,
        "share": None,
        "size_needed": None,
    }
    if product.deleted_at:
        return {**part, "missing": f"“{product}” has been deleted."}, None
    try:
        span = system.span(product)
    except MisfitError as misfit:
        return {**part, "missing": str(misfit)}, None
    result = stored_result(product)
    if (stage := latest_of(result)) is None:
        where = " on its current baseline" if any(map(size_of, result["stages"])) else ""
        return {**part, "missing": f"“{product}” has no test results{where}."}, None
    test = SeriesPart(stage["failures"], size_of(stage) / span, quantity, product.timed)
    return {
        **part,
        "stage": stage["name"],
        "finished": stage["closed"] or has_run_plan(size_of(stage), stage["planned_size"]),
        "failures": stage["failures"],
        "size": size_of(stage),
        "mission_time": span if product.timed and not system.timed else None,
        "equivalent_size": test.systems_tested,
    }, test


def _add_limits(figures: SystemFigures, series: Series) -> None:
    parts, requirement, confidence = figures["parts"], figures["requirement"], figures["confidence"]
    lower, upper = series.lower_limit(confidence), series.upper_limit(confidence)
    figures["status"] = _status(lower, upper, requirement, all(part["finished"] for part in parts))
    figures["estimate"] = series.estimate if math.isfinite(series.estimate) else None
    figures["lower_limit"], figures["upper_limit"] = lower, upper if math.isfinite(upper) else None
    figures["least_tested"] = min(parts, key=lambda part: part["equivalent_size"] or 0)["name"]
    needed = series.size_needed(requirement, confidence) if requirement else None
    for part, test in zip(parts, series.parts, strict=True):
        part["share"] = test.rate / series.rate if series.rate else None
        if needed and needed > test.systems_tested:
            size = (part["size"] or 0) * needed / test.systems_tested
            part["size_needed"] = round_time_up(size) if test.timed else math.ceil(size)
    if series.rate:
        figures["weakest"] = max(parts, key=lambda part: part["share"] or 0)["name"]


def _status(lower: float, upper: float, requirement: float | None, finished: bool) -> Status:
    if requirement is None:
        return "no_requirement"
    if lower >= requirement:
        return "demonstrated" if finished else "on_course"
    return "short" if upper < requirement else "not_shown_yet"
