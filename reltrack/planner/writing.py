"""Write the recommended test into its stage."""

from django.core.exceptions import ValidationError

from reltrack.planner.recommendation import Recommendation, recommend
from reltrack.planner.targets import NEW_STAGE
from reltrack.programs import writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Product, Stage


def write_plan(
    actor: writes.Actor, product: Product, hoped_value: float | None = None, stage: str = "", name: str = ""
) -> Recommendation:
    """Work it out again under the product's lock, since results may have reached the stage meanwhile."""
    with writes.writing(actor, product, Role.MANAGER):
        product.refresh_from_db()
        answer = recommend(product, hoped_value, stage or (NEW_STAGE if name else ""))
        if answer.plan is None:
            raise ValidationError(answer.summary)
        values: dict[str, object] = {"planned_size": answer.planned_size}
        if hoped_value is not None:  # The planner's own supposition is nobody's plan.
            values["planned_value"] = hoped_value
        if answer.new_baseline:
            values["starts_baseline"] = True
        if answer.stage_id:
            stored = writes.update(actor, Stage.objects.get(pk=answer.stage_id), values)
        elif name.strip():
            stored = writes.create(actor, Stage, {"product": product, "name": name.strip(), **values})
        else:
            raise ValidationError({"name": "Give the new stage a name."})
        product.refresh_from_db()
        return recommend(product, hoped_value, str(stored.pk))
