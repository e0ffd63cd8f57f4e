"""The little of an assessment that a dashboard needs, so that it need not load hundreds of whole ones.

Progress puts pass/fail and timed products on one scale: the failure rate that the requirement allows, over the
upper limit on the product's own. It is 1 where the requirement is just demonstrated, and doubles when failures halve.
"""

from datetime import date
from typing import Literal

from reltrack.assessments.result import AssessmentResult, Headline, Scale, StageResult, Status, Verdict
from reltrack.assessments.stored import upgraded

Point = tuple[str, str, float | None, float | None]  # Date, stage, progress and planned progress.


class Digest(Scale):
    status: Status
    headline: Headline
    next_step: str | None
    fix_likely: bool
    regression: bool
    latest_stage: str | None
    verdict: Verdict
    provisional: bool
    confidence: float
    lower_limit: float | None
    concerns: list[str]
    trend: Literal["worse", "level", "rising"] | None  # Of the estimate, from the stage before to the latest.
    last_data: str | None
    points: list[Point]
    limits: list[float]  # Of each tested stage, ending with the one that the status rests on.


def digest_of(result: AssessmentResult, arrived: date | None) -> Digest:
    """`arrived` is the day of the newest record, which stands in for a date that the lab did not give."""
    result = upgraded(result)
    tested = [stage for stage in result["stages"] if stage["lower_limit"] is not None]
    got_worse = result["headline"]["stage_alone"]
    last_data = (tested[-1]["last_record_date"] if tested else None) or (
        arrived.isoformat() if arrived else None
    )
    concerns = {
        "got_worse": got_worse,
        "below_requirement": result["verdict"] == "below_requirement" or result["status"] == "short",
        "behind_plan": result["behind_plan"],
        "warning": len(result["warnings"]) > got_worse,
    }
    return {
        "kind": result["kind"],
        "requirement": result["requirement"],
        "time_unit": result["time_unit"],
        "status": result["status"],
        "headline": result["headline"],
        "next_step": result["next_step"]["sentence"] if result["next_step"] else None,
        "fix_likely": bool(result["next_step"] and result["next_step"]["fix_likely"]),
        "regression": result["regression"] is not None,
        "latest_stage": result["latest_stage"],
        "verdict": result["verdict"],
        "provisional": result["provisional"],
        "confidence": result["confidence"],
        "lower_limit": result["lower_limit"],
        "concerns": [concern for concern, present in concerns.items() if present],
        "trend": "worse" if got_worse else _trend(tested) if result["decline"] else None,
        "last_data": last_data,
        "points": _points(result, last_data),
        "limits": [
            result["headline"]["lower_limit"] or 0
            if stage["name"] == result["latest_stage"]
            else stage["lower_limit"] or 0
            for stage in tested
        ],
    }


def _trend(tested: list[StageResult]) -> Literal["level", "rising"]:
    return "level" if tested[-1]["estimate"] == tested[-2]["estimate"] else "rising"


def _points(result: AssessmentResult, last_data: str | None) -> list[Point]:
    """Of each stage that has a date, in order of date."""
    points = []
    for stage in result["stages"]:
        day = stage["date"] or (last_data if stage["name"] == result["latest_stage"] else None)
        reached, planned = progress(stage["lower_limit"], result), progress(stage["planned_value"], result)
        if day and (reached or planned):
            points.append((day, stage["name"], reached, planned))
    return sorted(points, key=lambda point: point[0])


def progress(value: float | None, scale: Scale) -> float | None:
    required = scale["requirement"]
    if value is None or required is None:
        return None
    return value / required if scale["kind"] == "timed" else (1 - required) / max(1 - value, 1e-16)
