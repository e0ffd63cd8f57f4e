"""Growth across a program by date, on the scale of `assessments.digest`."""

from collections import defaultdict
from functools import cached_property
from statistics import median
from typing import Any

from reltrack.dashboard.standing import Standing
from reltrack.formatting import DOWN, rounded
from reltrack.web import charts

NAMED_PRODUCTS = len(charts.PALETTE)
_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x", "triangle-down", "star"]


def _times(progress: float | None) -> str:
    if progress is None:
        return "–"
    return f"{rounded(progress, as_percent=False, rounding=DOWN)}×"


class ProgramProgress:
    """The first products get a line each. If there are more, a median line speaks for all of them."""

    def __init__(self, rows: list[Standing]) -> None:
        self.lines = [
            (row, row.shown_points) for row in rows if any(point.progress for point in row.shown_points)
        ]
        self.named = self.lines[:NAMED_PRODUCTS]
        self.left_out = len(rows) - len(self.lines)

    @cached_property
    def monthly_median(self) -> list[tuple[str, float]]:
        """For each month with results, the median of every product's latest progress by its end."""
        if len(self.lines) <= NAMED_PRODUCTS:
            return []
        by_month: dict[str, dict[int, float]] = defaultdict(dict)
        last_day: dict[str, str] = {}
        for row, points in self.lines:
            for point in points:
                if point.progress:
                    month = point.date[:7]
                    by_month[month][row.id] = point.progress
                    last_day[month] = max(point.date, last_day.get(month, ""))
        latest: dict[int, float] = {}
        medians = []
        for month in sorted(by_month):
            latest |= by_month[month]
            medians.append((last_day[month], median(latest.values())))
        return medians

    def table(self) -> list[dict[str, Any]]:
        rows = [
            {
                "product": row.name,
                "stage": p.stage,
                "date": p.date,
                "progress": _times(p.progress),
                "plan": _times(p.planned),
            }
            for row, points in self.named
            for p in points
        ]
        return rows + [
            {"product": "Median of all", "stage": "", "date": day, "progress": _times(value), "plan": "–"}
            for day, value in self.monthly_median
        ]

    def figure(self) -> charts.Figure | None:
        if not self.lines:
            return None
        traces = []
        for (row, points), color, symbol in zip(self.named, charts.PALETTE, _SYMBOLS, strict=False):
            actual = [(p.date, p.progress, f"{p.stage}: {_times(p.progress)}") for p in points if p.progress]
            plan = [
                (p.date, p.planned, f"{p.stage}, planned: {_times(p.planned)}") for p in points if p.planned
            ]
            name, style = charts.shortened(row.name), {"color": color, "legendgroup": str(row.id)}
            traces.append(charts.scatter(name, actual, symbol=symbol, size=8, **style))  # type: ignore[arg-type]
            faint = {
                "dash": "dot",
                "width": 1,
                "symbol": f"{symbol}-open",
                "opacity": 0.55,
                "showlegend": False,
            }
            traces.append(charts.scatter(name, plan, **style, **faint))  # type: ignore[arg-type]
        medians = [(day, value, _times(value)) for day, value in self.monthly_median]
        traces.append(charts.scatter("Median of all", medians, color=charts.INK, mode="lines", width=4))
        requirement = {
            **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1},
            "line": {"color": charts.INK, "dash": "dash", "width": 1.5},
            "label": {"text": "Requirement", "textposition": "start", "yanchor": "bottom"},
        }
        return charts.figure(
            traces,
            charts.axis("Date", type="date"),
            charts.log_axis("Progress to requirement", ticksuffix="×"),
            shapes=[requirement],
        )
