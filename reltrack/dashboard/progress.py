"""Growth across a program by date, with pass/fail and timed products on one scale.

Progress is the failure rate that the requirement allows, over the upper limit on the product's own.
It is 1 where the requirement is just demonstrated, and doubles when failures halve.
"""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from functools import cached_property
from statistics import median
from typing import Any

from reltrack.assessments import wording
from reltrack.dashboard.standing import Standing
from reltrack.web import charts

NAMED_PRODUCTS = len(charts.PALETTE)
_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x", "triangle-down", "star"]


@dataclass(frozen=True)
class Point:
    date: str
    stage: str
    progress: float | None
    planned: float | None


def points_of(row: Standing) -> list[Point]:
    """The product's stages that have a date. The latest results count as of their arrival if they have none."""
    result, points = row.result, []
    if result["requirement"] is None:
        return []
    for stage in result["stages"]:
        day = stage["date"]
        if not day and stage["name"] == result["latest_stage"] and row.last_data:
            day = row.last_data.isoformat()
        progress, planned = _scaled(stage["lower_limit"], result), _scaled(stage["planned_value"], result)
        if day and (progress or planned):
            points.append(Point(day, stage["name"], progress, planned))
    return sorted(points, key=lambda point: point.date)


def _scaled(value: float | None, result: wording.Result) -> float | None:
    if value is None:
        return None
    required = result["requirement"]
    return value / required if result["kind"] == "timed" else (1 - required) / max(1 - value, 1e-16)


def _times(progress: float | None) -> str:
    if progress is None:
        return "–"
    return f"{wording.rounded(progress, as_percent=False, rounding=ROUND_FLOOR)}×"


class ProgramProgress:
    """The first products get a line each. If there are more, a median line speaks for all of them."""

    def __init__(self, rows: list[Standing]) -> None:
        with_points = ((row, points_of(row)) for row in rows)
        self.lines = [(row, points) for row, points in with_points if any(p.progress for p in points)]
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
