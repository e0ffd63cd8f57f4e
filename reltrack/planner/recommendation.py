"""The one test that the planner recommends for a stage, beside the other way of testing.

The recommendation follows the product's method, which may not be chosen again in the light of results. A fixed size
is recommended only for a stage that has not begun, and that stage stands alone if results may have shaped the size.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from django.core.exceptions import ValidationError

import estimation
from reltrack.assessments.inputs import Settings
from reltrack.assessments.totals import settings_of
from reltrack.formatting import percent
from reltrack.planner import classical, plans, wording
from reltrack.planner.allowance import Allowance, allowance_of
from reltrack.planner.chances import last_baseline
from reltrack.planner.plans import Plan
from reltrack.planner.targets import Target, target_of
from reltrack.programs.choices import Method
from reltrack.programs.models import Product
from reltrack.programs.size_history import Timing

STATUSES = ("ready", "no_requirement", "too_large")
_NEW_BASELINE = "The stage must start a new baseline, so that it is judged on its own results."


@dataclass(frozen=True)
class Recommendation:
    status: str
    summary: str
    hoped_value: float | None = None
    stage_id: int | None = None
    stage: str | None = None
    plan: Plan | None = None
    alternative: Plan | None = None
    planned_size: float | None = None  # For the whole stage, with what it has run already.
    new_baseline: bool = False
    written: bool = False
    spare: bool = False
    notes: Sequence[str] = ()


def recommend(product: Product, hoped_value: float | None = None, stage: str = "") -> Recommendation:
    """`stage` is as `target_of` takes it. Call it inside a snapshot or a write."""
    settings, requirement = settings_of(product), product.requirement
    if requirement is None:
        return Recommendation("no_requirement", wording.NO_REQUIREMENT)
    if error := classical.assumption_error(product, hoped_value):
        raise ValidationError({"hoped_value": error})
    target = target_of(product, stage)
    stated = hoped_value or _planned_hope(product, settings, requirement)
    try:
        hoped = stated or estimation.usual_hoped_value(settings.kind, requirement)
        if settings.sequential:
            answer = _sequential(settings, requirement, hoped, target)
        else:
            answer = _fixed(
                settings, requirement, hoped, target, allowance_of(product), hope_is_stated=bool(stated)
            )
    except ValueError:
        summary = (
            "No test of a supported size can tell a product as good as hoped from one at the required "
            f"{wording.level(requirement, settings)}. Hope for a wider margin."
        )
        return Recommendation("too_large", summary, stated)
    notes = [*answer.notes, *_general_notes(target, hope_is_stated=bool(stated))]
    return replace(
        answer,
        hoped_value=hoped,
        stage_id=target.totals.id,
        stage=target.totals.name or None,
        spare=target.spare,
        notes=notes,
    )


def _planned_hope(product: Product, settings: Settings, requirement: float) -> float | None:
    """The last planned value, if a test can tell it from the requirement."""
    values = [stage.planned_value for stage in last_baseline(product) if stage.planned_value]
    if values:
        with suppress(ValueError):
            plans.fixed_plan(settings, requirement, values[-1])
            return values[-1]
    return None


def _fixed(
    settings: Settings,
    requirement: float,
    hoped: float,
    target: Target,
    allowance: Allowance,
    *,
    hope_is_stated: bool,
) -> Recommendation:
    plan, notes = plans.fixed_plan(settings, requirement, hoped), []
    own = plans.own_plan(settings, hoped, allowance) if target.totals.id == allowance.stage_id else None
    keeps_own = (
        own is not None
        and allowance.size_timing == Timing.IN_ADVANCE
        and own.longest_size <= plan.longest_size
        and own.chance >= min(plan.chance, estimation.WANTED_CHANCE)
    )
    if own and keeps_own:
        plan = own
    elif target.totals.planned_size and target.totals.planned_size != plan.longest_size:
        chance = f", which gives it a chance of {wording.chance(own.chance)}" if own else ""
        notes.append(
            f"{target.label} is now planned at {wording.size(target.totals.planned_size, settings)}{chance}."
        )
    new_baseline = not keeps_own and _must_stand_alone(settings, target, plan, hope_is_stated=hope_is_stated)
    if new_baseline:
        notes.append(_NEW_BASELINE)
    allowed = f"at most {wording.failures(plan.allowed_failures)}" if plan.allowed_failures else "no failure"
    summary = (
        f"{_purpose(settings, requirement, target)}, run {wording.size(plan.longest_size, settings)} in "
        f"{target.label} with {allowed}. {_prospect(settings, hoped, plan)}."
    )
    return Recommendation(
        "ready",
        summary,
        plan=plan,
        alternative=plans.alternative_plan(settings, requirement, hoped),
        planned_size=plan.longest_size,
        new_baseline=new_baseline,
        written=target.totals.planned_size == plan.longest_size and not new_baseline,
        notes=notes,
    )


def _must_stand_alone(settings: Settings, target: Target, plan: Plan, *, hope_is_stated: bool) -> bool:
    """Whether earlier stages would void the plan, which passes by the classical limit."""
    if settings.method == Method.ADAPTIVE:  # It can fall below the classical limit.
        return bool(target.earlier)
    if settings.method == Method.CLASSICAL or not target.lenders:
        return False
    if target.declined or target.totals.replanned:
        return True
    if target.totals.planned_size:
        return target.totals.planned_size != plan.longest_size
    # Whoever has seen results cannot hope without them. Only the usual hope owes them nothing.
    return hope_is_stated


def _sequential(settings: Settings, requirement: float, hoped: float, target: Target) -> Recommendation:
    done = target.totals.exposure
    results = tuple((stage.exposure, stage.failures) for stage in [*target.lenders, target.totals])
    may_stand_alone = bool(target.lenders) and not done
    new_baseline = may_stand_alone and target.declined
    plan = plans.sequential_plan(settings, hoped, results[-1:] if new_baseline else results)
    # History can be so strong that any token test would pass. Whoever plans a stage wants it to prove itself.
    if may_stand_alone and plan.shortest_size <= (requirement / 1000 if settings.timed else 1):
        new_baseline, plan = True, plans.sequential_plan(settings, hoped, results[-1:])
    sizes = f"{wording.size(plan.shortest_size, settings, more=bool(done))} without a failure"
    if plan.allowed_failures:
        longest = wording.size(plan.longest_size, settings)
        sizes += f", and at most {longest} with {wording.failures(plan.allowed_failures)}"
    summary = (
        f"{_purpose(settings, requirement, target)}, test {target.label} until the results allow a stop: "
        f"{sizes}. {_prospect(settings, hoped, plan)}."
    )
    notes = [_NEW_BASELINE] if new_baseline else []
    if target.lenders and not new_baseline and not target.declined:
        notes.append(
            "This counts on the earlier stages, so the product must be no worse now than it was in them."
        )
    whole = plans.as_run(float(done + Fraction(repr(plan.longest_size))), settings)
    return Recommendation(
        "ready",
        summary,
        plan=plan,
        alternative=plans.alternative_plan(settings, requirement, hoped),
        planned_size=whole,
        new_baseline=new_baseline,
        written=target.totals.planned_size == whole and not new_baseline,
        notes=notes,
    )


def _purpose(settings: Settings, requirement: float, target: Target) -> str:
    opening = "Should a further stage have to" if target.spare else "To"
    level = f"{'an MTBF of ' if settings.timed else ''}{wording.level(requirement, settings)}"
    return f"{opening} demonstrate {level} with {percent(settings.confidence)} confidence"


def _prospect(settings: Settings, hoped: float, plan: Plan) -> str:
    return (
        f"If its true {wording.measure(settings)} is {wording.hope(hoped, settings)}, "
        f"the chance of passing is {wording.chance(plan.chance)}"
    )


def _general_notes(target: Target, *, hope_is_stated: bool) -> Iterator[str]:
    if not hope_is_stated:
        yield "With no hoped-for value, this supposes a third of the failure rate that the requirement allows."
    if target.awaits_fix:
        yield "The latest stage falls short, so this is for after a fix."
