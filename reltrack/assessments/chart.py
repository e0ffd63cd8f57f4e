"""The growth chart of an assessment."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

from reltrack.assessments import wording
from reltrack.assessments.result import AssessmentResult, Scale, StageResult
from reltrack.assessments.shown import shown_stages
from reltrack.formatting import percent
from reltrack.web import charts
from reltrack.web.charts import AMBER, BLUE, DETAIL, GREY, INK, PURPLE

_Series = Literal["observed", "estimate", "lower_limit", "classical_lower_limit", "planned_value"]
_STYLES: dict[_Series, dict[str, Any]] = {
    "estimate": {"color": BLUE, "width": 3, "size": 9},
    "lower_limit": {"color": INK, "symbol": "triangle-up", "size": 10, "width": 1.5},
    "observed": {"color": INK, "mode": "markers", "symbol": "circle-open", "size": 13},
    "classical_lower_limit": {"color": GREY, "dash": "dot", "symbol": "x", "width": 1.5, **DETAIL},
    "planned_value": {"color": PURPLE, "dash": "dashdot", "symbol": "diamond", "width": 1.5, **DETAIL},
}


def growth_chart(result: AssessmentResult) -> charts.Figure | None:
    """It ends at the figures that the status rests on, which after a decline are the latest stage's own."""
    stages, headline = shown_stages(result), result["headline"]
    if all(stage["lower_limit"] is None for stage in stages):
        return None
    labels = []
    for place, stage in enumerate(stages):
        if stage["name"] == result["latest_stage"] and (limit := headline["lower_limit"]) is not None:
            labels.append(_label(wording.limit(limit, result), place, limit, INK, xshift=7))

    def series(name: str, key: _Series, show: Callable[[float, Scale], str]) -> charts.Trace:
        points: list[tuple[int | None, float | None, str]] = []
        for place, stage in enumerate(stages):
            if stage["starts_baseline"] and key != "planned_value":
                points.append((None, None, ""))  # No line runs across a new baseline.
            if (value := stage[key]) is not None:
                text = wording.with_unit(show(value, result), result)
                points.append((place, value, f"{stage['name']}: {text}"))
        return charts.scatter(name, points, **_STYLES[key])

    # Where the latest stage contradicts the estimate, what was observed is no detail.
    contradicted = headline["estimate"] != result["estimate"]
    traces = [
        series("Estimate", "estimate", wording.estimate),
        series(f"{percent(result['confidence'])} lower limit", "lower_limit", wording.limit),
        series("Observed", "observed", wording.estimate) | ({} if contradicted else DETAIL),
        series("Plan", "planned_value", wording.target),
    ]
    if result["method"] != "classical":
        traces.append(series("Classical limit", "classical_lower_limit", wording.limit))
    if (requirement := result["requirement"]) is not None:
        text = wording.with_unit(wording.target(requirement, result), result)
        ends = [(-0.5, requirement, text), (len(stages) - 0.5, requirement, text)]
        traces.append(charts.scatter("Requirement", ends, color=AMBER, mode="lines", dash="dash"))
        labels.append(_label(text, -0.5, requirement, AMBER, yanchor="bottom", yshift=2))

    y_axis = charts.percent_axis("Reliability")
    if result["kind"] == "timed":
        y_axis = charts.axis(f"MTBF ({result['time_unit']})", rangemode="tozero")
    baselines = [place for place, stage in enumerate(stages) if place and stage["starts_baseline"]]
    return charts.figure(
        traces,
        charts.named_axis("", [stage["name"] for stage in stages]),
        y_axis,
        shapes=[*_bands(stages), *(charts.vertical_line(place - 0.5) for place in baselines)],
        annotations=labels,
    )


def _label(text: str, x: float, y: float, color: str, **more: Any) -> dict[str, Any]:
    style = {
        "showarrow": False,
        "xanchor": "left",
        "bgcolor": "#fff",
        "font": {"color": color, "weight": 600},
    }
    return {"text": charts.plain(text), "x": x, "y": y, **style, **more}


def _bands(stages: list[StageResult]) -> Iterator[dict[str, Any]]:
    """From the limit up to the estimate, one for each baseline. That of a lone stage is a narrow bar."""
    runs: list[list[tuple[float, float, float]]] = [[]]
    for place, stage in enumerate(stages):
        if stage["starts_baseline"]:
            runs.append([])
        if (limit := stage["lower_limit"]) is not None:
            runs[-1].append((place, limit, limit if stage["estimate"] is None else stage["estimate"]))
    for run in filter(None, runs):
        wide = [(run[0][0] + side, *run[0][1:]) for side in (-0.04, 0.04)] if len(run) == 1 else run
        corners = [f"{x},{low}" for x, low, _ in wide] + [f"{x},{high}" for x, _, high in reversed(wide)]
        style = {"fillcolor": BLUE, "opacity": 0.14, "line": {"width": 0}, "layer": "below"}
        yield {"type": "path", "path": f"M{'L'.join(corners)}Z", **style}
