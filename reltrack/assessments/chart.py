"""The growth chart of an assessment."""

from collections.abc import Callable
from typing import Any, Literal

from reltrack.assessments import wording
from reltrack.assessments.result import AssessmentResult, Scale, StageResult
from reltrack.formatting import percent
from reltrack.web import charts

_Series = Literal["observed", "estimate", "lower_limit", "classical_lower_limit", "planned_value"]
_MOST_LABELLED_STAGES = 6


def growth_chart(result: AssessmentResult) -> charts.Figure | None:
    """It ends at the figures that the status rests on, which after a decline are the latest stage's own."""
    headline = result["headline"]
    stages = [stage.copy() for stage in result["stages"]]
    if all(stage["lower_limit"] is None for stage in stages):
        return None
    for stage in stages:
        if stage["name"] == result["latest_stage"] and headline["stage_alone"]:
            stage["estimate"], stage["lower_limit"] = headline["estimate"], headline["lower_limit"]

    def series(name: str, key: _Series, show: Callable[[float, Scale], str], **style: Any) -> charts.Trace:
        points: list[tuple[int | None, float | None, str]] = []
        labels = []
        for place, stage in enumerate(stages):
            if stage["starts_baseline"] and key != "planned_value":
                points.append((None, None, ""))  # No line runs across a new baseline.
                labels.append("")
            if (value := stage[key]) is not None:
                label = show(value, result)
                points.append((place, value, f"{stage['name']}: {wording.with_unit(label, result)}"))
                labels.append(label * (place >= len(stages) - 1 or len(stages) <= _MOST_LABELLED_STAGES))
        return charts.scatter(name, points, text=labels, **style)

    # Where the latest stage contradicts the estimate, what was observed is no detail.
    observed = charts.DETAIL if headline["estimate"] == result["estimate"] else {}
    detail = {"width": 1.5, **charts.DETAIL}
    labelled = {"mode": "lines+markers+text", "textposition": "bottom center", "cliponaxis": False}
    limit_name = f"{percent(result['confidence'])} lower limit"
    traces = [
        _band(stages),
        series("Estimate", "estimate", wording.estimate, color=charts.BLUE, width=3, size=9),
        series(
            limit_name,
            "lower_limit",
            wording.limit,
            color=charts.INK,
            symbol="triangle-up",
            size=10,
            width=1.5,
            **labelled,
        ),
        series(
            "Observed",
            "observed",
            wording.estimate,
            color=charts.INK,
            mode="markers",
            symbol="circle-open",
            size=13,
            **observed,
        ),
        series(
            "Plan",
            "planned_value",
            wording.target,
            color=charts.PURPLE,
            dash="dashdot",
            symbol="diamond",
            **detail,
        ),
    ]
    if result["method"] != "classical":
        name = "Classical limit (stage alone)"
        traces.append(
            series(
                name,
                "classical_lower_limit",
                wording.limit,
                color=charts.GREY,
                dash="dot",
                symbol="x",
                **detail,
            )
        )
    if (requirement := result["requirement"]) is not None:
        text = wording.with_unit(wording.target(requirement, result), result)
        ends = [(-0.5, requirement, text), (len(stages) - 0.5, requirement, text)]
        traces.append(
            charts.scatter(f"Requirement {text}", ends, color=charts.AMBER, mode="lines", dash="dash")
        )

    timed = result["kind"] == "timed"
    return charts.figure(
        traces,
        charts.named_axis("", [stage["name"] for stage in stages]),
        charts.axis(f"MTBF ({result['time_unit']})", rangemode="tozero")
        if timed
        else charts.percent_axis("Reliability"),
        shapes=[
            charts.vertical_line(place - 0.5)
            for place, s in enumerate(stages)
            if place and s["starts_baseline"]
        ],
    )


def _band(stages: list[StageResult]) -> charts.Trace:
    """From the limit up to the estimate: one closed outline for each baseline."""
    runs: list[list[tuple[float, float, float]]] = [[]]
    for place, stage in enumerate(stages):
        if stage["starts_baseline"]:
            runs.append([])
        if (limit := stage["lower_limit"]) is not None:
            runs[-1].append((place, limit, limit if stage["estimate"] is None else stage["estimate"]))
    outline: list[tuple[float | None, float | None, str]] = []
    for run in filter(None, runs):
        wide = [(run[0][0] + side, *run[0][1:]) for side in (-0.06, 0.06)] if len(run) == 1 else run
        outline += [(x, low, "") for x, low, _ in wide] + [(x, high, "") for x, _, high in reversed(wide)]
        outline.append((None, None, ""))
    fill = {
        "fill": "toself",
        "fillcolor": "rgba(31, 99, 181, 0.13)",
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return charts.scatter("", outline, color=charts.BLUE, mode="lines", width=0, **fill)
