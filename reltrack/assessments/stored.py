"""Results that an earlier release stored. The history keeps them, and pages show them until the catch-up has run."""

import math
from collections.abc import Mapping
from typing import Any, cast

from reltrack.assessments import cautions, wording
from reltrack.assessments.figures import own_upper_limit
from reltrack.assessments.result import AssessmentResult, Figures, latest_of, size_of
from reltrack.assessments.status import headline_of, status_of


def upgraded(stored: Mapping[str, Any]) -> AssessmentResult:
    """In today's shape. Its figures and warnings stay as they were, and the status is read from them."""
    if "status" in stored:
        return cast(AssessmentResult, stored)
    stages = [{**stage, "stopped_on_results": None} for stage in stored["stages"]]
    own_limits = {"own_lower_limit": stored["classical_lower_limit"], "own_upper_limit": None}
    figures = cast(Figures, {**stored, **own_limits, "stages": stages})
    if latest := latest_of(figures):
        upper = own_upper_limit(figures["kind"], latest["failures"], size_of(latest), figures["confidence"])
        figures["own_upper_limit"] = upper if math.isfinite(upper) else None
    status = status_of(figures)
    headline = headline_of(figures, status)
    return {
        **figures,
        "status": status,
        "summary": wording.status_sentences(figures, status, headline),
        "headline": headline,
        "next_step": None,
        "further_testing": None,
        "warnings": stored["warnings"],
        "regression": None,
        "notes": list(cautions.notes(figures, status, headline)),
    }
