"""The probability plot of a sample, and the chart of one measure across stages."""

import math
from collections.abc import Sequence
from typing import Any

from estimation import ProbabilityPaper
from reltrack.formatting import counted, entered, percent, within_limits
from reltrack.samples import wording
from reltrack.samples.choices import Purpose
from reltrack.samples.questions import MEASURES
from reltrack.samples.types import Figure, Plotted, Result
from reltrack.web import charts

SHARE_NAMES: dict[str, str] = {
    Purpose.LIFE: "Share failed",
    Purpose.STRENGTH: "Share failed",
    Purpose.STRESS: "Share of cases below",
    Purpose.REPAIR_TIME: "Share of repairs done",
}
OBSERVED: dict[str, str] = {
    Purpose.LIFE: "Failed",
    Purpose.STRENGTH: "Failed",
    Purpose.STRESS: "Measured",
    Purpose.REPAIR_TIME: "Repaired",
}
_RARE = [10.0**-n for n in range(3, 10)]
# The roundest first: one that would crowd an earlier one is left out.
_TICKS = (0.5, 0.1, 0.9, 0.01, 0.99, *_RARE, 0.999, 0.9999, 0.05, 0.95, 0.2, 0.8, 0.02)
_BAND_FILL = "rgba(31, 99, 181, 0.10)"


def share(fraction: float) -> str:
    return f"{within_limits(100 * fraction, width=100 * (1 - fraction))}%"


def probability_chart(result: Plotted) -> charts.Figure | None:
    if not (plot := result["plot"]):
        return None
    paper, unit, band = ProbabilityPaper(result["model"]), result["unit"], plot["band"]
    bottom, top = paper.y(band[0]["fraction"]), paper.y(band[-1]["fraction"])
    margin = (top - bottom) / 25

    def curve(name: str, key: Figure, **style: Any) -> charts.Trace:
        points = [
            (
                row[key],
                paper.y(row["fraction"]),
                f"{share(row['fraction'])}: {wording.shown_figures(row)[key]} {unit}",
            )
            for row in band
            if row[key] is not None
        ]
        return charts.scatter(name, points, mode="lines", **style)

    def markers(name: str, failed: bool, **style: Any) -> charts.Trace:
        points = [
            (
                point["value"],
                paper.y(point["fraction"]) if failed else bottom - margin,
                f"{counted(point['count'], 'unit')} at {entered(point['value'])} {unit}",
            )
            for point in plot["points"]
            if point["failed"] == failed
        ]
        return charts.scatter(name, points, mode="markers", size=9, **style)

    confidence = percent(result["confidence"])
    lower = curve(f"{confidence} lower limit", "lower_limit", color=charts.PURPLE)
    upper = curve(f"{confidence} upper limit", "upper_limit", color=charts.PURPLE, dash="dash")
    if lower["x"] and upper["x"]:
        upper |= {"fill": "tonextx", "fillcolor": _BAND_FILL}
    fitted = curve("Fitted model", "estimate", color=charts.BLUE)
    observed = (
        "Found failed"
        if result["censoring"] == "inspection" and result["purpose"] == Purpose.LIFE
        else OBSERVED[result["purpose"]]
    )
    traces = [
        lower,
        upper,
        fitted,
        markers(observed, True, color=charts.INK),
        markers("Suspended", False, color=charts.GREY, symbol="triangle-right"),
    ]
    # The far ends of a wide band would squeeze the data into a corner.
    in_view = [point["value"] for point in plot["points"]] + (fitted["x"] or lower["x"])
    in_view += [
        row["lower_limit"] for row in band if row["fraction"] >= 0.05 and row["lower_limit"] is not None
    ]
    ticks = _ticks(paper, bottom, top)
    y_axis = charts.axis(
        SHARE_NAMES[result["purpose"]],
        tickvals=[paper.y(tick) for tick in ticks],
        ticktext=[f"{entered(100 * tick)}%" for tick in ticks],
        range=[bottom - 2 * margin, top + margin],
    )
    title = f"{Purpose(result['purpose']).label} ({unit})"
    return charts.figure(traces, _value_axis(title, in_view, paper.logarithmic), y_axis)


def _ticks(paper: ProbabilityPaper, bottom: float, top: float) -> list[float]:
    ticks: list[float] = []
    room = (top - bottom) / 16
    for tick in _TICKS:
        height = paper.y(tick)
        if bottom - room / 4 <= height <= top + room / 4 and all(
            abs(height - paper.y(t)) > room for t in ticks
        ):
            ticks.append(tick)
    return sorted(ticks)


def _value_axis(title: str, values: list[float], logarithmic: bool) -> dict[str, Any]:
    places = [math.log10(value) for value in values if value > 0] if logarithmic else values
    low, high = min(places), max(places)
    margin = (high - low) / 25 or 1
    view = [low - margin, high + margin]
    if not logarithmic:
        return charts.axis(title, range=view, **_tick_labels(values))
    return charts.log_axis(title, range=view, dtick="D2" if 1 <= high - low <= 3 else None) | _tick_labels(
        values
    )


def _tick_labels(values: list[float]) -> dict[str, Any]:
    """In full, unless that would take too many zeros."""
    sizes = [abs(value) for value in values if value]
    return {"exponentformat": "none" if all(1e-4 < size < 1e7 for size in sizes) else "e"}


def stages_chart(results: Sequence[Result], with_limits: bool = True) -> charts.Figure | None:
    """`results` are those of one series, each with the same `charted` question or none."""
    answered = [
        (place, r["stage_name"], a, a["shown"])
        for place, r in enumerate(results)
        if (a := r["charted"]) and a["shown"]
    ]
    if len(answered) < 2:
        return None
    *_, latest, latest_shown = answered[-1]

    def series(name: str, key: Figure, **style: Any) -> charts.Trace:
        points = []
        for place, stage, answer, shown in answered:
            text = f"{stage}: {shown[key]} {shown['unit']}"
            points.append((place, answer[key], text if key == "estimate" else f"{text} ({answer['kind']})"))
        return charts.scatter(name, points, **style)

    side = latest["side"]
    traces = [
        series("Estimate", "estimate", color=charts.BLUE),
        series(
            f"{percent(latest['confidence'])} {side} limit",
            "lower_limit" if side == "lower" else "upper_limit",
            color=charts.PURPLE,
            symbol="triangle-up" if side == "lower" else "triangle-down",
            size=10,
            width=3,
        ),
    ]
    traces = traces if with_limits else traces[:1]
    if MEASURES[results[0]["purpose"]][latest["measure"]].gives == "share":
        y_axis = charts.percent_axis(latest["label"])
    else:
        unit = latest_shown["unit"]
        title = latest["label"] + (f" ({unit})" if unit else "")
        y_axis = charts.axis(title, rangemode="tozero", **_tick_labels([y for t in traces for y in t["y"]]))
    return charts.figure(traces, charts.named_axis("Stage", [r["stage_name"] for r in results]), y_axis)
