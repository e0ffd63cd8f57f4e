"""Cumulative failures, and MTBF or reliability, against the testing done."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

from reltrack.assessments.wording import target
from reltrack.formatting import amount, percent
from reltrack.growth_models import wording
from reltrack.growth_models.types import Fleet, Result
from reltrack.web import charts

Show = Callable[[float, str], str]  # A value and the side that it is rounded to.
_MOST_BOUNDARIES = 30


def failures_chart(result: Result, *, log: bool) -> charts.Figure:
    def show(value: float, side: str) -> str:
        return f"{wording.number(value, side)} failures"

    observed = [
        (
            point["at"],
            point["failures"],
            f"{point['failures']:,} by {amount(point['at'])} {wording.unit(result)}",
        )
        for point in result["observed"]
    ]
    traces = [
        charts.scatter("Observed", observed, color=charts.INK, mode="markers", symbol="circle-open"),
        *_band(result, ("failures", "failures_lower", "failures_upper"), show),
        *_plan(result, "failures", show, log),
    ]
    return _figure(result, traces, "Cumulative failures", log=log, as_percent=False)


def level_chart(result: Result, *, log: bool) -> charts.Figure:
    def show(value: float, side: str) -> str:
        return f"{wording.level(value, result, side)} {result['time_unit'] or ''}".strip()

    timed = result["kind"] == "timed"

    def by_stage(name: str, key: Literal["observed", "planned_value"], **style: Any) -> charts.Trace:
        # A stage's MTBF is an average over its time, so it stands at its middle.
        points = [
            (s["ends_at"] - timed * s["tested"] / 2, value, f"{s['name']}: {show(value, 'nearest')}")
            for s in result["stages"]
            if (value := s[key]) is not None
        ]
        return charts.scatter(name, points, mode="markers", size=11, **style)

    traces = [
        by_stage("Observed in stage", "observed", color=charts.INK, symbol="circle-open"),
        *_band(result, ("estimate", "lower_limit", "upper_limit"), show),
        *_plan(result, "mtbf" if timed else "reliability", show, log),
    ]
    if not result["plan"]:
        traces.append(by_stage("Plan", "planned_value", color=charts.PURPLE, symbol="diamond"))
    elif not timed:  # Results stand at their stages' ends, where the curve has passed the stage's average.
        planned = [
            (s["ends_at"], value, f"{s['name']}: {target(value, result)}")
            for s in result["plan"]["stages"]
            if (value := s["planned_value"])
        ]
        traces.append(
            charts.scatter(
                "Plan for stage", planned, color=charts.PURPLE, mode="markers", symbol="diamond", size=11
            )
        )
    places = [x for trace in traces for x in trace["x"] if x]
    if (requirement := result["requirement"]) is not None and places:
        ends = [(x, requirement, target(requirement, result)) for x in (min(places), max(places))]
        traces.append(charts.scatter("Requirement", ends, color=charts.RED, mode="lines", dash="dash"))
    title = f"MTBF ({result['time_unit']})" if timed else "Reliability"
    return _figure(result, traces, title, log=log, as_percent=not timed)


def fleet_chart(fleet: Fleet, result: Result) -> charts.Figure:
    def show(value: float, side: str) -> str:
        return f"{wording.number(value, side)} failures a unit"

    def steps(name: str, key: str, side: str = "nearest", **style: Any) -> charts.Trace:
        trace = _line(name, [row for row in rows if row.get(key) is not None], key, show, side, **style)
        trace["line"]["shape"] = "hv"
        return trace

    rows: list[dict[str, Any]] = [{"at": point["age"], **point} for point in fleet["points"]]
    rows.insert(0, {"at": 0, "mean_failures": 0})
    oldest, beta, confidence = fleet["points"][-1], fleet["beta"] or 1, percent(result["confidence"])
    smooth = [{"at": oldest["age"] * n / 50, "fit": oldest["fitted"] * (n / 50) ** beta} for n in range(51)]
    traces = [
        steps("Observed mean", "mean_failures", color=charts.INK, width=2.5),
        steps(f"{confidence} lower limit", "lower_limit", "lower", color=charts.GREY, width=1.5),
        steps(f"{confidence} upper limit", "upper_limit", "upper", color=charts.GREY, dash="dot"),
        _line("Fit", smooth, "fit", show, color=charts.BLUE),
    ]
    titles = f"Age of the unit ({result['time_unit']})", "Mean cumulative failures"
    return charts.figure(traces, *(charts.axis(title, rangemode="tozero") for title in titles))


def _line(
    name: str, rows: Iterable[Mapping[str, Any]], key: str, show: Show, side: str = "nearest", **style: Any
) -> charts.Trace:
    points = [
        (row["at"], row[key], f"At {wording.number(row['at'])}: {show(row[key], side)}") for row in rows
    ]
    return charts.scatter(name, points, mode="lines", **style)


def _band(result: Result, keys: Sequence[str], show: Show) -> list[charts.Trace]:
    rows, confidence = result["curve"], percent(result["confidence"])
    return [
        _line("Fit", rows, keys[0], show, color=charts.BLUE, width=2.5),
        _line(f"{confidence} lower limit", rows, keys[1], show, "lower", color=charts.GREEN, width=1.5),
        _line(f"{confidence} upper limit", rows, keys[2], show, "upper", color=charts.GREY, dash="dot"),
    ]


def _plan(result: Result, key: str, show: Show, log: bool) -> Iterator[charts.Trace]:
    if plan := result["plan"]:
        # On a log axis its earliest points would squeeze the data into a corner.
        data = [row["at"] for row in result["curve"]] + [row["at"] for row in result["observed"]]
        start = min([*data, plan["points"][-1]["at"] / 30]) * 0.75 if log else 0
        rows = [row for row in plan["points"] if row["at"] >= start]
        yield _line("Plan", rows, key, show, color=charts.PURPLE, dash="dashdot")


def _figure(
    result: Result, traces: list[charts.Trace], title: str, *, log: bool, as_percent: bool
) -> charts.Figure:
    ends = [stage["ends_at"] for stage in result["stages"]]
    if result["plan"]:  # Stages still to come stand where the plan has them.
        tested = {stage["id"] for stage in result["stages"]}
        to_come = [stage["ends_at"] or 0 for stage in result["plan"]["stages"] if stage["id"] not in tested]
        ends += [end for end in to_come if end > result["tested"]]
    x_title = f"Cumulative test time ({result['time_unit']})" if result["time_unit"] else "Cumulative trials"
    x_axis = _axis(x_title, [x for trace in traces for x in trace["x"]], log)
    y_axis = _axis(title, [y for trace in traces for y in trace["y"]], log)
    boundaries = [end for end in ends[:-1] if end]
    return charts.figure(
        traces,
        x_axis,
        charts.percent_axis(title) if as_percent else y_axis,
        shapes=[charts.vertical_line(x) for x in boundaries[-_MOST_BOUNDARIES:]],
    )


def _axis(title: str, values: Sequence[float], log: bool) -> dict[str, Any]:
    if not log:
        return charts.axis(title, rangemode="tozero")
    powers = [math.log10(value) for value in values if value > 0]
    span = max(powers, default=0) - min(powers, default=0)
    if span > 8:
        return charts.axis(title, type="log")
    return charts.log_axis(title, dtick="D1" if span < 1 else "D2" if span < 3 else 1)
