"""The status of a product, and the figures that pages lead with."""

from reltrack.assessments.result import Figures, Headline, StageResult, Status, latest_of, size_of
from reltrack.programs.rules import has_run_plan

WORST_FIRST: list[Status] = [
    "short",
    "not_shown_yet",
    "no_data",
    "on_course",
    "no_requirement",
    "demonstrated",
]


def status_of(figures: Figures) -> Status:
    latest, requirement = latest_of(figures), figures["requirement"]
    limit = _trusted_limit(figures)
    if latest is None or limit is None:
        return "no_data"
    if requirement is None:
        return "no_requirement"
    if limit >= requirement:
        return "demonstrated" if figures["method"] == "sequential" or _is_finished(latest) else "on_course"
    upper = figures["own_upper_limit"]
    return "short" if upper is not None and upper < requirement else "not_shown_yet"


def headline_of(figures: Figures, status: Status) -> Headline:
    latest, requirement, estimate = latest_of(figures), figures["requirement"], figures["estimate"]
    if latest is not None and (observed := latest["observed"]) is not None:
        on_other_side = (
            requirement is not None and estimate is not None and observed < requirement <= estimate
        )
        if _declined(figures) or status == "short" or on_other_side:
            estimate = observed
    return {"estimate": estimate, "lower_limit": _trusted_limit(figures), "stage_alone": _declined(figures)}


def _declined(figures: Figures) -> bool:
    return figures["decline"] is not None and figures["decline"]["significant"]


def _trusted_limit(figures: Figures) -> float | None:
    """After a decline, a claim needs the latest stage's own limit as well."""
    limit, own = figures["lower_limit"], figures["own_lower_limit"]
    return min(limit, own) if limit is not None and own is not None and _declined(figures) else limit


def _is_finished(stage: StageResult) -> bool:
    return stage["closed"] or has_run_plan(size_of(stage), stage["planned_size"])
