"""Comparisons as a chart and a table, for the page and for frozen reports."""

from collections.abc import Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.comparisons import wording
from reltrack.comparisons.types import ComparedStage, Comparison, Figure, Listed
from reltrack.formatting import amount, counted, percent, rounded
from reltrack.web import charts

_FIGURES: list[Figure] = ["observed", "lower_limit", "upper_limit"]
_BADGES = {"better": "good", "worse": "bad", "failed": "warn"}


def render_for_report(content: Listed) -> SafeString:
    """Render what `stage_comparisons` gave."""
    return render_to_string("comparisons/report.html", {"table": table_of(content)})


def table_of(content: Listed) -> dict[str, Any] | None:
    """What comparisons/table.html needs."""
    comparisons = content["comparisons"]
    if not comparisons:
        return None
    methods = {comparison["method"] for comparison in comparisons}
    return {
        "rows": [row_of(comparison) for comparison in comparisons],
        "timed": wording.is_timed(comparisons[0]),
        "confidence": comparisons[0]["confidence"],
        "omitted": content["omitted"],
        "chart": _chart(comparisons[::-1]),
        "error_rate": wording.error_rate_note(comparisons[0]["confidence"]),
        "methods": [note for method, note in wording.METHOD_NOTES.items() if method in methods],
    }


def row_of(comparison: Comparison) -> dict[str, Any]:
    of_products = wording.of_two_products(comparison)
    return {
        **comparison,
        "label": wording.label(comparison),
        "badge": _BADGES.get(comparison["finding"] or comparison["status"], ""),
        "sides": [
            {"name": side["product" if of_products else "stage"], "results": _results(side)}
            for side in (comparison["subject"], comparison["against"])
        ],
        "figures": [wording.figure(comparison, name) for name in _FIGURES],
    }


def _results(side: ComparedStage) -> str:
    if trials := side["trials"]:
        return f"{trials - side['failures']:,} of {trials:,} passed ({rounded(side['observed'] or 0, as_percent=True)})"
    return f"{counted(side['failures'], 'failure')} in {amount(side['time'] or 0)} {side['time_unit']}"


def _chart(comparisons: Sequence[Comparison]) -> charts.Figure | None:
    if len(comparisons) < 2 or all(comparison["status"] != "ready" for comparison in comparisons):
        return None
    timed, confidence = wording.is_timed(comparisons[0]), percent(comparisons[0]["confidence"])

    def height(comparison: Comparison, name: Figure) -> float | None:
        value = comparison[name]
        if timed:
            return value or None  # A ratio of 0 has no place on a logarithmic axis.
        return None if value is None else 100 * value

    def markers(title: str, name: Figure, **style: Any) -> charts.Trace:
        points = [
            (place, height(each, name), f"{each['subject']['stage']}: {wording.figure(each, name)}")
            for place, each in enumerate(comparisons)
        ]
        return charts.scatter(title, points, mode="markers", size=12, **style)

    neutral = 1 if timed else 0
    no_change = [(x, neutral, "No change") for x in (-0.5, len(comparisons) - 0.5)]
    spans = []
    for place, each in enumerate(comparisons):
        ends = [height(each, "lower_limit"), height(each, "observed"), height(each, "upper_limit")]
        spans += [(place, end, "") for end in ends if end is not None] + [(None, None, "")]
    traces = [
        charts.scatter("", spans, color=charts.GREY, mode="lines", showlegend=False, hoverinfo="skip"),
        markers("Observed", "observed", color=charts.INK),
        markers(f"{confidence} lower limit", "lower_limit", color=charts.BLUE, symbol="triangle-up"),
        markers(f"{confidence} upper limit", "upper_limit", color=charts.BLUE, symbol="triangle-down"),
        charts.scatter("No change", no_change, color=charts.AMBER, mode="lines", dash="dash"),
    ]
    return charts.figure(
        traces,
        charts.named_axis(
            "Stage, against the one before", [each["subject"]["stage"] for each in comparisons]
        ),
        charts.log_axis("Ratio of MTBFs") if timed else charts.axis("Change in reliability (points)"),
    )
