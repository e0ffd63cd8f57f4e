"""A comparison in a manager's words. Limits are rounded outwards, so that they never claim too much."""

from decimal import Decimal

from reltrack.comparisons.types import ComparedStage, Comparison, Figure
from reltrack.formatting import DOWN, NEAREST, ROUNDING_OF, UP, percent, points, ratio, signed

METHOD_NOTES = {
    "fan": "Up to 100 trials a side, the limits are Fan's exact optimal limits on the difference of two reliabilities.",
    "melded": "Where a stage has more than 100 trials, the melded limit is used in place of Fan's exact optimal "
    "limit. It combines the two stages' exact limits, and is a little more cautious.",
    "conditional": "The limits on the ratio of two MTBFs are exact if each stage fails at a constant rate "
    "and its test time was fixed in advance.",
}


def is_timed(comparison: Comparison) -> bool:
    return comparison["measure"] == "mtbf_ratio"


def of_two_products(comparison: Comparison) -> bool:
    return comparison["subject"]["product_id"] != comparison["against"]["product_id"]


def label(comparison: Comparison) -> str:
    if comparison["finding"] is None:
        return "Failed" if comparison["status"] == "failed" else "Computing…"
    better, worse = ("Better", "Worse") if of_two_products(comparison) else ("Improved", "Got worse")
    return {"better": better, "worse": worse, "cannot_tell": "Cannot tell yet"}[comparison["finding"]]


def figure(comparison: Comparison, name: Figure) -> str:
    """A signed number of points, or a ratio."""
    value = comparison[name]
    if value is None:
        return "unbounded" if name == "upper_limit" and comparison["status"] == "ready" else "–"
    rounding = ROUNDING_OF.get(name, NEAREST)
    if is_timed(comparison):
        return f"{ratio(value, rounding)}×"
    return signed(gap) if (gap := points(value, rounding)) else "0"


def summary(comparison: Comparison) -> str:
    subject, against = (_name(comparison, side) for side in (comparison["subject"], comparison["against"]))
    if comparison["status"] == "pending":
        return f"Comparing {subject} with {against}…"
    if comparison["status"] == "failed":
        return f"The comparison of {subject} with {against} failed. {comparison['error']}"
    finding, lower, upper = (
        comparison["finding"],
        comparison["lower_limit"] or 0,
        comparison["upper_limit"] or 0,
    )
    if finding == "cannot_tell":
        return f"The results cannot tell yet whether {subject} is better or worse than {against}.{_range(comparison)}"
    if not is_timed(comparison):
        gap = points(lower if finding == "better" else -upper, DOWN)
        direction = "higher" if finding == "better" else "lower"
        claim = f"its reliability is {direction} by at least {gap:f} percentage points"
    elif finding == "better":
        claim = f"its MTBF is at least {ratio(lower, DOWN)} times as long"
    else:
        claim = f"its MTBF is at most {ratio(upper, UP)} times as long"
    confidence = percent(comparison["confidence"])
    return f"{subject} is {finding} than {against}: with {confidence} one-sided confidence, {claim}."


def _name(comparison: Comparison, side: ComparedStage) -> str:
    return f"“{side['product']}” ({side['stage']})" if of_two_products(comparison) else f"“{side['stage']}”"


def _range(comparison: Comparison) -> str:
    """Two one-sided limits hold together less often than each does, and the sentence says so."""
    confidence, lower, upper = (
        comparison["confidence"],
        comparison["lower_limit"] or 0,
        comparison["upper_limit"],
    )
    if is_timed(comparison) and (upper is None or not lower):
        if upper is None and not lower:
            return " Neither has had a failure."
        bound = f"least {ratio(lower, DOWN)}" if upper is None else f"most {ratio(upper, UP)}"
        return f" With {percent(confidence)} one-sided confidence, its MTBF is at {bound} times as long."
    if confidence <= 0.5:
        return ""
    start = f" With {_share(1 - 2 * _error_rate(confidence))} confidence in both ends together,"
    if is_timed(comparison) and upper is not None:
        return f"{start} its MTBF is {ratio(lower, DOWN)} to {ratio(upper, UP)} times as long."
    ends = f"{figure(comparison, 'lower_limit')} and {figure(comparison, 'upper_limit')}"
    return f"{start} the difference in reliability is between {ends} percentage points."


def error_rate_note(confidence: float) -> str:
    alpha = _error_rate(confidence)
    return (
        f"Each limit is one-sided, at {percent(confidence)} confidence. Where there is no real difference, "
        f"a comparison wrongly says “better” up to {_share(alpha)} of the time and “worse” as often, "
        f"so up to {_share(2 * alpha)} in all. That is for one comparison, made once: "
        "across many, or while a stage is open and you keep looking, expect more false findings."
    )


def _error_rate(confidence: float) -> Decimal:
    return 1 - Decimal(repr(confidence))


def _share(value: Decimal) -> str:
    return percent(float(value))
