"""Tests for a new stage that stands alone. Such a stage may be sized in the light of earlier results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from scipy import special

import estimation
from reltrack.assessments.inputs import Settings
from reltrack.assessments.totals import settings_of
from reltrack.formatting import percent, round_time_up
from reltrack.planner import wording
from reltrack.programs.models import Product

USUAL_FAILURES, MOST_FAILURES = 5, 50
STATUSES = ("ready", "no_requirement")
CONDITION = (
    "A stage sized from this table must be judged by the classical limit, on its own results: "
    "start a new baseline with it, and fix its size before it begins."
)
_NOT_FOR_SEQUENTIAL = (
    "These tests are judged by the classical limit. They are too short for this product's sequential limit."
)


@dataclass(frozen=True)
class ClassicalPlans:
    status: str
    summary: str
    assumed_value: float | None = None
    plans: Sequence[estimation.DemonstrationPlan] = ()
    condition: str = CONDITION


def planned_final_value(product: Product) -> float | None:
    """The last planned value, if a product that good deserves to pass."""
    value = product.stages.exclude(planned_value=None).values_list("planned_value", flat=True).last()
    return value if value and product.requirement and value > product.requirement else None


def assumption_error(product: Product, value: float | None) -> str | None:
    """A test is planned for a product that deserves to pass it."""
    if error := product.target_error(value):
        return error
    if value is not None and product.requirement is not None and value <= product.requirement:
        required = wording.level(product.requirement, settings_of(product))
        return (
            f"Assume more than the required {required}: a test is planned so that a good product passes it."
        )
    return None


def chance_of_at_most(failures: int, size: float, true_value: float, settings: Settings) -> float:
    """Without `scipy.stats`, which would add half a second to the start of every process."""
    if failures < 0:
        return 0.0
    if settings.timed:
        return float(special.pdtr(failures, size / true_value))
    return float(special.betainc(size - failures, failures + 1, true_value)) if failures < size else 1.0


def classical_plans(
    product: Product, assumed_value: float | None, max_failures: int | None = None
) -> ClassicalPlans:
    settings, requirement = settings_of(product), product.requirement
    if requirement is None:
        return ClassicalPlans("no_requirement", wording.NO_REQUIREMENT)
    required = wording.level(requirement, settings)
    if error := assumption_error(product, assumed_value):
        raise ValidationError({"assumed_value": error})
    try:
        plans = estimation.demonstration_plans(
            settings.kind,
            requirement=requirement,
            confidence=settings.confidence,
            assumed_value=assumed_value,
            max_failures=USUAL_FAILURES if max_failures is None else max_failures,
        )
    except ValueError as refusal:
        raise ValidationError(f"These tests cannot be worked out: {refusal}.") from None
    if settings.timed:
        plans = tuple(_with_round_time(plan, requirement, assumed_value) for plan in plans)
    summary = (
        f"The shortest test that demonstrates {required} on its own, with {percent(settings.confidence)} "
        f"confidence, is {wording.size(plans[0].size, settings)} with no failure."
    )
    if assumed_value is not None and plans[0].producer_risk is not None:
        summary += (
            f" The risk that a product at {wording.level(assumed_value, settings)} fails it "
            f"is {wording.risk(plans[0].producer_risk)}."
        )
    condition = _NOT_FOR_SEQUENTIAL if settings.sequential else CONDITION
    return ClassicalPlans("ready", summary, assumed_value, plans, condition)


def _with_round_time(
    plan: estimation.DemonstrationPlan, requirement: float, assumed_value: float | None
) -> estimation.DemonstrationPlan:
    """Round the time up, and give the risks of the test as it will be run."""
    time, allowed = round_time_up(plan.size), plan.allowed_failures
    return replace(
        plan,
        size=time,
        consumer_risk=float(special.pdtr(allowed, time / requirement)),
        producer_risk=None if assumed_value is None else float(special.pdtrc(allowed, time / assumed_value)),
    )
