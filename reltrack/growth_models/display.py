"""What the page and a frozen report show of a growth model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.assessments.wording import with_unit
from reltrack.formatting import amount, p_value, percent
from reltrack.growth_models import chart, plans, wording
from reltrack.growth_models.current import current_growth_model
from reltrack.growth_models.types import Current, Fitted, FittedPoint, Fleet, GrowthPlan, Result, is_fitted
from reltrack.programs.models import Product

Row = tuple[str, ...]


def display(result: Result, *, log: bool = True) -> dict[str, Any]:
    drawn = is_fitted(result) or result["plan"]
    return {
        "growth": result,
        "findings": wording.findings(result),
        "trend": wording.trend(result),
        "trend_label": wording.TRENDS.get(wording.trend(result) or ""),
        "unit": wording.unit(result),
        "failures_chart": chart.failures_chart(result, log=log) if drawn else None,
        "level_chart": chart.level_chart(result, log=log) if drawn else None,
        "estimates": list(_estimates(result)) if is_fitted(result) else [],
        "fleets": [_fleet(fleet, result) for fleet in result.get("fleets", ())],
        "tests": list(_tests(result)),
        "curve_rows": [_curve_row(row, result) for row in result["curve"]],
        **(plan_display(result["plan"], result) if result["plan"] else {}),
    }


def plan_display(plan: GrowthPlan, result: Result) -> dict[str, Any]:
    facts = []
    for name in plans.parameters_of(plan["curve"]):
        parameter, value = plans.PARAMETERS[name], plan["parameters"][name]
        is_amount = parameter.kind in ("time", "trials")
        facts.append((parameter.label, with_unit(amount(value), result) if is_amount else percent(value)))
    return {
        "plan": plan,
        "plan_name": plans.CURVE_NAMES[plan["curve"]],
        "plan_summary": wording.plan_summary(plan, result),
        "plan_facts": facts,
        "plan_rows": [
            (
                _place(p["at"], result),
                wording.number(p["failures"]),
                wording.level(p.get("mtbf") or p["reliability"], result),
            )
            for p in plan["points"]
        ],
    }


def report_content(product: Product) -> Current | dict[str, None]:
    """Empty for a product with neither results nor a plan."""
    result = current_growth_model(product)
    return result if result["stale"] or result["stages"] or result["plan"] else {}


def render_report(result: Result) -> SafeString:
    return render_to_string("growth_models/report.html", display(result))


def _estimates(result: Fitted) -> Iterator[Row]:
    """Name, estimate, lower limit, upper limit."""
    sides = ("nearest", "lower", "upper")
    name = f"MTBF now ({result['time_unit']})" if result["time_unit"] else "Reliability in the latest stage"
    levels = zip((result["estimate"], result["lower_limit"], result["upper_limit"]), sides, strict=True)
    yield (name, *(wording.level(value, result, side) for value, side in levels))
    betas = zip((result["beta"], result["beta_lower"], result["beta_upper"]), sides, strict=True)
    yield ("β, maximum likelihood", *(wording.beta(value, side) for value, side in betas))
    if result["scale"] is not None:
        yield "λ, maximum likelihood", wording.number(result["scale"]), "", ""
    if result["beta_unbiased"] is not None and result["mtbf_bias_corrected"] is not None:
        yield "β, bias-corrected", wording.beta(result["beta_unbiased"]), "", ""
        mtbf = wording.level(result["mtbf_bias_corrected"], result)
        yield f"MTBF now from the bias-corrected β ({result['time_unit']})", mtbf, "", ""


def _tests(result: Result) -> Iterator[Row]:
    """Name, statistic, evidence."""
    if test := result["fit_test"]:
        yield f"Fit: {test['name']}", wording.number(test["statistic"]), p_value(test["p_value"])
    for trend in result["trend_tests"]:
        least = min(trend["p_growth"], trend["p_decline"])
        side = "Growth" if least == trend["p_growth"] else "Decline"
        yield f"{side}: {trend['name']}, one-sided", wording.number(trend["statistic"]), p_value(least)


def _place(at: float, result: Result) -> str:
    return wording.number(at) if result["time_unit"] else amount(at)


def _fleet(fleet: Fleet, result: Result) -> dict[str, Any]:
    sides = {"mean_failures": "nearest", "lower_limit": "lower", "upper_limit": "upper", "fitted": "nearest"}
    points: Sequence[Mapping[str, Any]] = fleet["points"]
    rows = [
        [amount(p["age"]), amount(p["units"])]
        + ["" if p[key] is None else wording.number(p[key], side) for key, side in sides.items()]
        for p in points
    ]
    return {**fleet, "chart": chart.fleet_chart(fleet, result) if rows else None, "rows": rows}


def _curve_row(row: FittedPoint, result: Result) -> Row:
    return (
        _place(row["at"], result),
        wording.number(row["failures"]),
        wording.number(row["failures_lower"], "lower"),
        wording.number(row["failures_upper"], "upper"),
        wording.level(row["estimate"], result),
        wording.level(row["lower_limit"], result, "lower"),
        wording.level(row["upper_limit"], result, "upper"),
    )
