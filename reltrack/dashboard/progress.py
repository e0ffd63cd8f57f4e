"""Growth across a program by date, on the scale of `assessments.digest`."""

from collections.abc import Sequence
from functools import cached_property
from statistics import quantiles
from typing import NamedTuple

from django.utils.html import format_html_join

from reltrack.assessments.digest import Point, progress
from reltrack.dashboard.standing import Standing
from reltrack.formatting import DOWN, counted, rounded
from reltrack.web import charts

MOST_DATES = 24
_TICKS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 10, 100]
_FLOOR = 0.01  # A limit of zero counts, but has no place on a log axis.


class Spread(NamedTuple):
    """The quartiles of the products' latest progress on a date."""

    date: str
    products: int
    low: float
    median: float
    high: float


def _times(value: float) -> str:
    return f"{rounded(value, as_percent=False, rounding=DOWN)}×"


def _points(row: Standing) -> list[Point]:
    """The latest stage stands at the limit that the status rests on."""
    result = row.result
    latest = progress(result["headline"]["lower_limit"], result)
    return [
        (day, stage, latest if stage == result["latest_stage"] else reached, planned)
        for day, stage, reached, planned in result["points"]
    ]


class ProgramProgress:
    """A median and a band, which read the same at five products and at five hundred."""

    def __init__(self, rows: Sequence[Standing]) -> None:
        # By date alone: stages of one day keep their order.
        self._results = sorted(
            ((day, row.id, at) for row in rows for day, _, at, _ in _points(row) if at is not None),
            key=lambda each: each[0],
        )
        ids = {pk for _, pk, _ in self._results}
        self.drawn = {
            str(row.id): row for row in sorted(rows, key=lambda row: row.name.casefold()) if row.id in ids
        }
        self.left_out = len(rows) - len(ids)

    @cached_property
    def spreads(self) -> list[Spread]:
        ends = sorted({day: place for place, (day, _, _) in enumerate(self._results, start=1)}.items())
        chosen = {0, *range(len(ends) - 1, 0, -(len(ends) // MOST_DATES + 1))}
        spreads, latest, start = [], {}, 0
        for day, end in (each for place, each in enumerate(ends) if place in chosen):
            latest.update({pk: at for _, pk, at in self._results[start:end]})
            values, start = list(latest.values()), end
            quartiles = quantiles(values, method="inclusive") if values[1:] else values * 3
            spreads.append(Spread(day, len(values), *quartiles))
        return spreads

    @cached_property
    def table(self) -> str:
        return format_html_join(
            "",
            '<tr><th scope="row">{}</th>' + '<td class="number">{}</td>' * 4 + "</tr>",
            ((day, count, *map(_times, quartiles)) for day, count, *quartiles in self.spreads),
        )

    @cached_property
    def options(self) -> str:
        return format_html_join(
            "", '<option value="{}">{}</option>', ((r.id, r.name) for r in self.drawn.values())
        )

    @cached_property
    def _band(self) -> list[charts.Trace]:
        def line(name: str, key: str, **style: object) -> charts.Trace:
            points = [
                (each.date, max(value, _FLOOR), f"{_times(value)}, of {counted(each.products, 'product')}")
                for each in self.spreads
                for value in [getattr(each, key)]
            ]
            return charts.scatter(name, points, **style)  # type: ignore[arg-type]

        edge = {"color": charts.GREY, "mode": "lines", "width": 0}
        return [
            line("Middle half of the products", "high", showlegend=False, **edge),
            line("Middle half of the products", "low", fill="tonexty", fillcolor="#6b778533", **edge),
            line("Median of all", "median", color=charts.INK, width=3, size=5),
        ]

    def figure(self, picked: Standing | None = None) -> charts.Figure | None:
        if not self.drawn:
            return None
        # An unseen point keeps the requirement and its label in view.
        room = charts.scatter("", [(self.spreads[-1].date, 1.2, "")], color=charts.INK, opacity=0)
        traces = [room | {"showlegend": False, "hoverinfo": "skip"}, *self._band]
        if picked:
            name, points = charts.shortened(picked.name), _points(picked)
            actual = [
                (day, max(at, _FLOOR), f"{s}: {_times(at)}") for day, s, at, _ in points if at is not None
            ]
            plan = [(day, at, f"{stage}: {_times(at)}") for day, stage, _, at in points if at]
            traces += [
                charts.scatter(name, actual, color=charts.PURPLE, width=3, size=9, symbol="diamond"),
                charts.scatter("Its plan", plan, color=charts.PURPLE, dash="dot", symbol="diamond-open"),
            ]
        requirement = {
            **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1},
            "line": {"color": charts.INK, "dash": "dash", "width": 1.5},
            "label": {"text": "Requirement", "textposition": "start", "yanchor": "bottom"},
        }
        return charts.figure(
            traces,
            charts.axis("", type="date", showgrid=False),
            charts.axis(
                "Progress to requirement",
                type="log",
                tickvals=_TICKS,
                ticktext=[f"{each:g}×" for each in _TICKS],
            ),
            shapes=[requirement],
        )
