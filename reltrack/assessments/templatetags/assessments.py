"""Filters and tags that show an assessment's figures and status."""

from django import template

from reltrack.assessments import wording
from reltrack.assessments.result import Status

register = template.Library()

for _function in (wording.estimate, wording.limit, wording.target, wording.with_unit, wording.history_worth):
    register.filter(_function)


@register.inclusion_tag("assessments/badge.html")
def status_badge(status: Status) -> dict[str, str]:
    return {"status": status, "label": wording.STATUSES[status]}
