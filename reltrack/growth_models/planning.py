"""Preview, adopt and remove a product's planned curve."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.http import Http404

from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import totals_of
from reltrack.database import snapshot
from reltrack.growth_models import plans, types
from reltrack.growth_models.models import GrowthPlan
from reltrack.programs import writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Product


def preview(product: Product, curve: str, parameters: Mapping[str, float]) -> types.GrowthPlan:
    with snapshot():
        stages = totals_of(product)[0]
    return _described(product, stages, curve, parameters)


def adopt(
    actor: writes.Actor, product: Product, curve: str, parameters: Mapping[str, float]
) -> types.GrowthPlan:
    """Keep the curve and fill in the stages' planned values: all of it, or nothing."""
    with writes.writing(actor, product, Role.MANAGER) as write:
        if write.product is None or write.product.deleted_at:
            raise Http404
        product = write.product
        stages = totals_of(product)[0]
        described = _described(product, stages, curve, parameters)
        plan = GrowthPlan.objects.filter(product=product).first() or GrowthPlan(
            product=product, parameters={}
        )
        before = _settings(plan)
        plan.curve, plan.parameters = curve, dict(parameters)
        plan.time_unit, plan.baseline_stage_id = plans.clock_of(product, stages)
        action = "changed" if plan.pk else "created"
        plan.save()
        after = _settings(plan)
        changed = {name: (before.get(name), after.get(name)) for name in before | after}
        # First, because each update below raises the revision past the one that `write` holds.
        write.log(action, plan, {name: pair for name, pair in changed.items() if pair[0] != pair[1]})
        stored = product.stages.in_bulk()
        for row in described["stages"]:
            if row["planned_value"] not in (None, stored[row["id"]].planned_value):
                values = {"planned_value": row["planned_value"]}
                writes.update(actor, stored[row["id"]], values, reason=f"From the {plan}.")
    return described


def remove(actor: writes.Actor, product: Product) -> None:
    """Take the curve off the charts. The stages keep their planned values."""
    with writes.writing(actor, product, Role.MANAGER) as write:
        if plan := GrowthPlan.objects.filter(product=product).first():
            write.log("removed", plan, {name: (value, None) for name, value in _settings(plan).items()})
            plan.delete()


def _described(
    product: Product, stages: list[StageTotals], curve: str, parameters: Mapping[str, float]
) -> types.GrowthPlan:
    if curve not in (curves := plans.curves_for(product)):
        other = "pass/fail" if product.timed else "timed"
        raise ValidationError(f"The {curve} curve is for {other} products. Use {' or '.join(curves)}.")
    described = plans.describe(curve, parameters, product, stages)
    for row in described["stages"]:
        if error := product.target_error(row["planned_value"]):
            raise ValidationError(f"The curve gives “{row['name']}” a value that cannot be stored. {error}")
    return described


def _settings(plan: GrowthPlan) -> dict[str, str | float | None]:
    return {"curve": plan.curve or None, **plan.parameters}
