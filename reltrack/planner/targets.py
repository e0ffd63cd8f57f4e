"""The stage that a recommendation is for."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef

from reltrack.assessments.compute import baselines
from reltrack.assessments.current import stored_result
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import totals_of
from reltrack.programs.models import Outcome, Product, Stage

NEW_STAGE = "new"


@dataclass(frozen=True)
class Target:
    totals: StageTotals  # Without an id for a stage that is yet to be added.
    earlier: Sequence[StageTotals]  # Those of its baseline, oldest first.
    declined: bool  # The latest results contradict the earlier ones, which are then not to be trusted.
    spare: bool  # A new stage, though the requirement is demonstrated or the stage under way can still do so.
    awaits_fix: bool

    @property
    def lenders(self) -> list[StageTotals]:
        return [stage for stage in self.earlier if stage.exposure]

    @property
    def label(self) -> str:
        return f"“{self.totals.name}”" if self.totals.id else "a new stage"


def open_to_planning(product: Product) -> list[Stage]:
    """The open stages after the last with results, and that one too if its next step is sequential testing."""
    stages = list(product.stages.all())
    records = Outcome.objects.filter(excluded=False)
    begun = set(
        product.stages.filter(Exists(records.filter(stage=OuterRef("pk")))).values_list("pk", flat=True)
    )
    step = stored_result(product)["next_step"]
    goes_on = step["stage"] if step and step["action"] == "test" else None
    first = max(
        (n + (stage.name != goes_on) for n, stage in enumerate(stages) if stage.pk in begun), default=0
    )
    return [stage for stage in stages[first:] if not stage.closed]


def target_of(product: Product, wanted: str) -> Target:
    """`wanted` is a stage's id, NEW_STAGE, or empty for the planner's own choice.

    The stages are read afresh, since the assessment does not yet know of one that was just planned.
    """
    stages, result = totals_of(product)[0], stored_result(product)
    ids = {stage.pk for stage in open_to_planning(product)}
    choices = {str(stage.id): stage for stage in stages if stage.id in ids} | {NEW_STAGE: StageTotals("")}
    if wanted and wanted not in choices:
        raise ValidationError({"stage": _refusal(stages, wanted)})
    target = choices[wanted] if wanted else _next_to_test(list(choices.values()))
    before = stages[: next((n for n, stage in enumerate(stages) if stage is target), len(stages))]
    *_, run = baselines([*before, target])
    action = result["next_step"]["action"] if result["next_step"] else None
    spare = target.id is None and action in ("none", "close", "finish")
    return Target(target, run[:-1], result["headline"]["stage_alone"], spare, awaits_fix=action == "fix")


def _next_to_test(choices: Sequence[StageTotals]) -> StageTotals:
    """The last stage that has been planned but not begun; or else the first."""
    planned = [
        stage for stage in choices if not stage.records and (stage.planned_size or stage.planned_value)
    ]
    return planned[-1] if planned else choices[0]


def _refusal(stages: Sequence[StageTotals], wanted: str) -> str:
    stage = next((stage for stage in stages if str(stage.id) == wanted), None)
    if stage is None:
        return f"This product has no stage with the id {wanted}."
    if stage.closed:
        return f"“{stage.name}” is closed."
    if any(later.records for later in stages[stages.index(stage) + 1 :]):
        return f"A later stage than “{stage.name}” has results already."
    return f"“{stage.name}” has results already, so follow its next step, or plan a new stage."
