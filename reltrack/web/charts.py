"""Plotly figures as plain JSON, in the house style. Every text passes through `plain`."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

INK, BLUE, GREEN, GREY, RED, PURPLE, AMBER = (
    "#1c2733",
    "#1f63b5",
    "#0b7a55",
    "#6b7785",
    "#b3261e",
    "#7a4bb3",
    "#a86400",
)
# Without green or red, which stand for a status.
PALETTE = [BLUE, "#d9922e", PURPLE, "#3aa0b8", "#b0347c", "#14243a", "#8fb0de", GREY]

DETAIL: Trace = {"meta": "detail", "visible": False}  # For a trace that is shown only on request.

_FONT = "-apple-system, 'Segoe UI', Roboto, 'Noto Sans', 'Noto Sans CJK JP', sans-serif"  # As in site.css.
_LONGEST_LABEL = 28
_MOST_TICK_LABELS = 25


def plain(text: str) -> str:
    """Plotly reads labels as a small HTML dialect, links included."""
    return html.escape(text, quote=False)


def shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def scatter(
    name: str,
    points: Iterable[tuple[Any, float | None, str]],
    *,
    color: str,
    mode: str = "lines+markers",
    dash: str = "solid",
    width: float = 2,
    symbol: str = "circle",
    size: float = 7,
    **more: Any,
) -> Trace:
    """A line or markers. Each point is (x, y, hover text), so that hovering shows our rounding, not Plotly's."""
    points = list(points)
    return {
        "type": "scatter",
        "name": plain(name),
        "mode": mode,
        "x": [x for x, _, _ in points],
        "y": [y for _, y, _ in points],
        "hovertext": [plain(text) for _, _, text in points],
        "hoverinfo": "text+name",
        "line": {"color": color, "dash": dash, "width": width},
        "marker": {"color": color, "symbol": symbol, "size": size},
        **more,
    }


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "standoff": 12},
        "automargin": True,
        "gridcolor": "#e9edf1",
        "zeroline": False,
        "ticklabelstandoff": 5,
        **more,
    }


def percent_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, tickformat=".6~p", **more)


def log_axis(title: str, **more: Any) -> dict[str, Any]:
    """With whole tick labels: Plotly's own shows 20 and 200 both as 2."""
    return axis(
        title, type="log", minorloglabels="complete", exponentformat="none", **({"dtick": "D2"} | more)
    )


def named_axis(title: str, names: Sequence[str]) -> dict[str, Any]:
    """Names at 0, 1, 2, ... A category axis would take "1" or "2026-03" for a number or a date."""
    places = range(len(names) - 1, -1, -(len(names) // _MOST_TICK_LABELS + 1))[::-1]
    return axis(
        title,
        tickvals=list(places),
        ticktext=[plain(shortened(names[place])) for place in places],
        range=[-0.5, len(names) - 0.5],
        showgrid=False,
    )


def vertical_line(x: float) -> dict[str, Any]:
    line = {"color": GREY, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def figure(traces: Iterable[Trace], x_axis: dict[str, Any], y_axis: dict[str, Any], **layout: Any) -> Figure:
    return {
        "data": [trace for trace in traces if any(y is not None for y in trace["y"])],
        "layout": {
            "xaxis": x_axis,
            "yaxis": y_axis,
            "font": {"family": _FONT, "color": INK, "size": 13},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.03,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "showlegend": True,
            "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
            "hovermode": "closest",
            "hoverlabel": {"namelength": -1},
            "dragmode": False,  # So that a finger on the chart scrolls the page.
            **layout,
        },
    }
