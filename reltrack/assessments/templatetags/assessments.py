"""Filters and tags that show an assessment's figures and status."""

from django import template

from reltrack.assessments import wording
from reltrack.assessments.result import AssessmentResult, StageResult, Status, latest_of
from reltrack.assessments.shown import shown_stages

register = template.Library()

for _function in (
    wording.estimate,
    wording.limit,
    wording.target,
    wording.with_unit,
    wording.history_worth,
    wording.table_notes,
    shown_stages,
):
    register.filter(_function)


@register.inclusion_tag("assessments/badge.html")
def status_badge(status: Status) -> dict[str, str]:
    return {"status": status, "label": wording.STATUSES[status]}


@register.filter
def baseline_offer(result: AssessmentResult) -> StageResult | None:
    """The stage at which a manager is offered a new baseline: the one that the next step names, or a declined one."""
    step = result["next_step"]
    if step and step["new_baseline"] and step["stage"]:
        return next(stage for stage in result["stages"] if stage["name"] == step["stage"])
    return latest_of(result) if result["headline"]["stage_alone"] else None


@register.simple_tag
def has_planned_values(result: AssessmentResult) -> bool:
    return any(stage["planned_value"] for stage in result["stages"])
