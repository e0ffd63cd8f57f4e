"""The growth chart of an assessment."""

from collections.abc import Callable
from typing import Any, Literal

from reltrack.assessments import wording
from reltrack.assessments.result import AssessmentResult, Scale
from reltrack.formatting import percent
from reltrack.web import charts

_Series = Literal["observed", "estimate", "lower_limit", "classical_lower_limit", "planned_value"]


def growth_chart(result: AssessmentResult) -> charts.Figure | None:
    stages, timed = result["stages"], result["kind"] == "timed"
    if all(stage["lower_limit"] is None for stage in stages):
        return None
    confidence = percent(result["confidence"])

    def series(name: str, key: _Series, show: Callable[[float, Scale], str], **style: Any) -> charts.Trace:
        points: list[tuple[int | None, float | None, str]] = []
        for place, stage in enumerate(stages):
            if stage["starts_baseline"] and key != "planned_value":
                points.append((None, None, ""))  # No line runs across a new baseline.
            if (value := stage[key]) is not None:
                points.append(
                    (place, value, f"{stage['name']}: {wording.with_unit(show(value, result), result)}")
                )
        return charts.scatter(name, points, **style)

    traces = [
        series(
            "Observed",
            "observed",
            wording.estimate,
            color=charts.INK,
            mode="markers",
            symbol="circle-open",
            size=12,
        ),
        series("Estimate", "estimate", wording.estimate, color=charts.BLUE),
        series(
            f"{confidence} lower limit",
            "lower_limit",
            wording.limit,
            color=charts.INK,
            symbol="triangle-up",
            size=10,
            width=3,
        ),
    ]
    if result["method"] != "classical":
        traces.append(
            series(
                "Classical limit",
                "classical_lower_limit",
                wording.limit,
                color=charts.GREY,
                dash="dot",
                symbol="x",
                width=1.5,
            )
        )
    traces.append(
        series(
            "Plan",
            "planned_value",
            wording.target,
            color=charts.PURPLE,
            dash="dashdot",
            symbol="diamond",
            width=1.5,
        )
    )
    if (requirement := result["requirement"]) is not None:
        text = wording.with_unit(wording.target(requirement, result), result)
        ends = [(-0.4, requirement, text), (len(stages) - 0.6, requirement, text)]
        traces.append(charts.scatter("Requirement", ends, color=charts.AMBER, mode="lines", dash="dash"))

    y_axis = (
        charts.axis(f"MTBF ({result['time_unit']})", rangemode="tozero")
        if timed
        else charts.percent_axis("Reliability")
    )
    return charts.figure(
        traces,
        charts.named_axis("Stage", [stage["name"] for stage in stages]),
        y_axis,
        shapes=[
            charts.vertical_line(place - 0.5)
            for place, s in enumerate(stages)
            if place and s["starts_baseline"]
        ],
    )
