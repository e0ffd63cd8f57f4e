"""The chance of demonstrating, against the last stage's true value."""

from reltrack.assessments.inputs import Settings
from reltrack.formatting import told_apart
from reltrack.planner import wording
from reltrack.planner.chances import Chances
from reltrack.web import charts

_STYLES = {
    "lexicographic": (charts.GREEN, "solid"),
    "adaptive": (charts.BLUE, "dash"),
    "classical": (charts.GREY, "dot"),
}


def value_labels(chances: Chances, settings: Settings) -> list[str]:
    return told_apart([point.value for point in chances.curve], as_percent=not settings.timed)


def chance_chart(chances: Chances, settings: Settings) -> charts.Figure | None:
    if chances.chance is None:
        return None
    labels, traces = value_labels(chances, settings), []
    for method, (color, dash) in _STYLES.items():
        points = [
            (point.value, point.chance[method], f"At {label}: {wording.chance(point.chance[method])}")
            for point, label in zip(chances.curve, labels, strict=True)
        ]
        width = 3.5 if method == settings.method else 2
        traces.append(
            charts.scatter(method.capitalize(), points, color=color, dash=dash, mode="lines", width=width)
        )
    assumed, chance = chances.stages[-1].assumed_value, chances.chance[settings.method]
    marker = (assumed, chance, f"At {wording.level(assumed, settings)}: {wording.chance(chance)}")
    traces.append(charts.scatter("As assumed", [marker], color=charts.INK, mode="markers", size=11))
    x_axis = charts.percent_axis("Last stage's true reliability")
    if settings.timed:
        wide = chances.curve[-1].value > 10 * chances.curve[0].value
        x_axis = (charts.log_axis if wide else charts.axis)(f"Last stage's true MTBF ({settings.time_unit})")
    return charts.figure(traces, x_axis, charts.percent_axis("Chance of demonstrating", range=[-0.02, 1.02]))
