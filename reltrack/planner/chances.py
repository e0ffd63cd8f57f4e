"""The chance that a plan demonstrates the requirement. It reads plans only, never results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from django.core.exceptions import ValidationError

import estimation
from reltrack.assessments.inputs import Settings
from reltrack.assessments.totals import settings_of
from reltrack.planner import wording
from reltrack.programs.models import Product, Stage

MOST_STAGES = 30
STATUSES = ("ready", "no_requirement", "no_plan")


@dataclass(frozen=True)
class PlannedStage:
    size: float
    assumed_value: float


@dataclass(frozen=True)
class CurvePoint:
    value: float
    chance: dict[str, float]
    growth_holds: bool


@dataclass(frozen=True)
class Chances:
    status: str
    summary: str
    stages: Sequence[PlannedStage] = ()
    chance: dict[str, float] | None = None
    curve: Sequence[CurvePoint] = ()
    warnings: list[str] = field(default_factory=list)


def last_baseline(product: Product) -> list[Stage]:
    """The stages on which the final verdict will rest, tested or not."""
    stages = list(product.stages.all())
    return stages[max((i for i, stage in enumerate(stages) if stage.starts_baseline), default=0) :]


def stored_plan(stages: Sequence[Stage]) -> list[PlannedStage]:
    """Empty unless every stage has both figures: a plan with a stage left out would be another plan."""
    plan = [
        PlannedStage(stage.planned_size, stage.planned_value)
        for stage in stages
        if stage.planned_size is not None and stage.planned_value is not None
    ]
    return plan if len(plan) == len(stages) else []


def figure_errors(product: Product, size: float | None, value: float | None) -> dict[str, list[str]]:
    """Trial figures follow the rules of a stage's `planned_size` and `planned_value`."""
    try:
        Stage(product=product, planned_size=size, planned_value=value).clean()
    except ValidationError as error:
        return error.message_dict
    return {}


def chances_of(product: Product, plan: Sequence[PlannedStage]) -> Chances:
    """Raises ValidationError for a plan past the planner's limits, which keep it under about a second."""
    settings = settings_of(product)
    if settings.requirement is None:
        return Chances("no_requirement", wording.NO_REQUIREMENT)
    if not plan:
        measure = wording.measure(settings)
        return Chances(
            "no_plan", f"Give each stage a size and an assumed {measure} to see the plan's chance."
        )
    try:
        curve = _curve(settings.kind, tuple(plan), settings.requirement, settings.confidence)
    except ValueError as error:
        raise ValidationError(f"This plan cannot be worked out: {error}.") from None
    points = [
        CurvePoint(value, {method: curve.chances[method][i] for method in curve.chances}, holds)
        for i, (value, holds) in enumerate(zip(curve.last_values, curve.growth_holds, strict=True))
    ]
    if settings.method in curve.chance:
        summary = (
            f"If the stages are as good as assumed, the chance that this plan demonstrates "
            f"{wording.level(settings.requirement, settings)} by the product's {settings.method} method "
            f"is {wording.chance(curve.chance[settings.method])}."
        )
    else:
        summary = (
            "These chances are for sizes fixed in advance. For a sequential test, see the recommendation."
        )
    warnings = _warnings(settings, settings.requirement, plan)
    return Chances("ready", summary, plan, dict(curve.chance), points, warnings)


@lru_cache(maxsize=256)
def _curve(
    kind: str, plan: tuple[PlannedStage, ...], requirement: float, confidence: float
) -> estimation.DemonstrationCurve:
    return estimation.demonstration_curve(
        kind,
        [Decimal(repr(stage.size)) for stage in plan],
        [stage.assumed_value for stage in plan],
        requirement=requirement,
        confidence=confidence,
    )


def _warnings(settings: Settings, requirement: float, plan: Sequence[PlannedStage]) -> list[str]:
    last, warnings = plan[-1].assumed_value, []
    if last < requirement:
        warnings.append(
            f"The last stage's assumed {wording.level(last, settings)} is below the requirement, "
            "so this is the chance of a wrong pass."
        )
    if any(stage.assumed_value > last for stage in plan):
        warnings.append(
            "An earlier stage is assumed to be better than the last. "
            "Only the classical limit keeps its confidence then."
        )
    return warnings
