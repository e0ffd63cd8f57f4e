"""The little of an assessment that a dashboard needs, so that it need not load hundreds of whole ones.

Progress puts pass/fail and timed products on one scale: the failure rate that the requirement allows, over the
upper limit on the product's own. It is 1 where the requirement is just demonstrated, and doubles when failures halve.
"""

from datetime import date
from typing import Any

from reltrack.assessments.wording import Result

_HEADLINE = ("kind", "verdict", "provisional", "confidence", "requirement", "time_unit", "lower_limit")


def digest_of(result: Result, arrived: date | None) -> dict[str, Any]:
    """`arrived` is the day of the newest record, which stands in for a date that the lab did not give."""
    tested = [stage for stage in result["stages"] if stage["lower_limit"] is not None]
    got_worse = bool(result["decline"] and result["decline"]["significant"])
    last_data = (tested[-1]["last_record_date"] if tested else None) or (
        arrived.isoformat() if arrived else None
    )
    concerns = {
        "got_worse": got_worse,
        "below_requirement": result["verdict"] == "below_requirement",
        "behind_plan": result["behind_plan"],
        "warning": len(result["warnings"]) > got_worse,
    }
    return {
        **{key: result[key] for key in _HEADLINE},
        "concerns": [concern for concern, present in concerns.items() if present],
        "trend": "worse" if got_worse else _trend(tested) if result["decline"] else None,
        "last_data": last_data,
        "points": _points(result, last_data),
    }


def _trend(tested: list[dict[str, Any]]) -> str:
    return "level" if tested[-1]["estimate"] == tested[-2]["estimate"] else "rising"


def _points(result: Result, last_data: str | None) -> list[list[Any]]:
    """[date, stage, progress, planned progress] of each stage that has a date, in order of date."""
    if result["requirement"] is None:
        return []
    points = []
    for stage in result["stages"]:
        day = stage["date"] or (last_data if stage["name"] == result["latest_stage"] else None)
        progress, planned = _progress(stage["lower_limit"], result), _progress(stage["planned_value"], result)
        if day and (progress or planned):
            points.append([day, stage["name"], progress, planned])
    return sorted(points, key=lambda point: point[0])


def _progress(value: float | None, result: Result) -> float | None:
    if value is None:
        return None
    required = result["requirement"]
    return value / required if result["kind"] == "timed" else (1 - required) / max(1 - value, 1e-16)
