"""Whether a stage's units wear out with age: the figures, and their words."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress

from estimation import TooLargeError
from estimation.fleet import FleetFit, fit_fleet
from estimation.power_law import NoFitError, TrendTest
from reltrack.assessments.inputs import Settings
from reltrack.formatting import amount, counted, p_value, percent
from reltrack.growth_models import wording
from reltrack.growth_models.compute import thinned
from reltrack.growth_models.types import Fleet, FleetPoint
from reltrack.growth_models.unit_ages import UnitAges

_NAMED = 5
_ANSWERS = {
    "wearing_out": "The units wear out: they fail more often as they age, with {} confidence.",
    "improving": "The units improve with age: they fail less often as they age, with {} confidence.",
    "not_shown": "The data cannot tell, at {} confidence, whether the units wear out or improve with age.",
    None: "The data cannot tell whether the units wear out or improve with age.",
}


def describe_fleet(ages: UnitAges, settings: Settings) -> Fleet:
    open_ended = [unit for unit, end in ages.ends.items() if ages.failures[unit][-1:] == [end]]
    fleet: Fleet = {
        "stage_id": ages.stage.id or 0,
        "stage": ages.stage.name,
        "units": len(ages.serials),
        "units_without_failure": len(ages.serials - ages.failed),
        "failures": ages.stage.failures,
        "units_ending_in_failure": len(open_ended),
        "first_ending_in_failure": sorted(open_ended)[:_NAMED],
        "units_run_before": ages.run_before,
        "trend": None,
        "p_value": None,
        "reason": None,
        "beta": None,
        "scale": None,
        "points": [],
        "summary": "",
        "notes": [],
    }
    try:
        _fit(fleet, ages, settings.confidence)
    except (NoFitError, TooLargeError) as error:
        fleet["reason"] = str(error)
    fleet["summary"] = _ANSWERS[fleet["trend"]].format(percent(settings.confidence))
    fleet["notes"] = list(_notes(fleet, settings))
    return fleet


def _fit(fleet: Fleet, ages: UnitAges, confidence: float) -> None:
    if ages.unknown_because:
        raise NoFitError(f"The units' ages are not known: {ages.unknown_because}.")
    if not fleet["failures"]:
        raise NoFitError("No unit has failed yet.")
    for unit, failures in ages.failures.items():
        if 0 in failures:
            raise NoFitError(f"“{unit}” has a failure at age 0. Correct its age, or exclude that record.")
    watched = [(ages.failures[unit], end) for unit, end in ages.ends.items() if end]
    if test := _trend_test(watched):
        fleet["p_value"], fleet["trend"] = test.p_value, "not_shown"
        if test.p_value < 1 - confidence:
            fleet["trend"] = "improving" if test.p_growth < test.p_decline else "wearing_out"
    if 2 * fleet["units_ending_in_failure"] > len(ages.failed):
        raise NoFitError(
            f"No curve is drawn, because the records of {_open_ended(fleet)} stop at a failure, and taking that "
            f"for the end would exaggerate wear. Give each unit an “end” row with the age that it has reached, "
            "also those that never failed. Units that are not repaired make a life sample."
        )
    fit = fit_fleet(*zip(*watched, strict=True))
    fleet["beta"], fleet["scale"] = fit.beta, fit.scale if 0 < fit.scale < math.inf else None
    fleet["points"] = list(_points(fit, watched, confidence))


def _trend_test(watched: list[tuple[list[float], float]]) -> TrendTest | None:
    """Without the failures at which a unit's records stop, it is exact whatever became of the unit."""
    earlier = [[age for age in failures if age < end] for failures, end in watched]
    with suppress(NoFitError):
        return fit_fleet(earlier, [end for _, end in watched]).trend
    return None


def _points(
    fit: FleetFit, watched: list[tuple[list[float], float]], confidence: float
) -> Iterator[FleetPoint]:
    ends = sorted(end for _, end in watched)
    steps = thinned(sorted({age for failures, _ in watched for age in failures}))
    # From the oldest age, since an extreme β takes `scale` out of a float's range.
    at_oldest = fit.failures / sum((end / ends[-1]) ** fit.beta for end in ends)
    for age in sorted({*(step["at"] for step in steps), *ends[-2:]}):
        lower, upper = fit.mean_failures_limits(age, confidence) or (None, None)
        yield {
            "age": age,
            "units": len(ends) - bisect_left(ends, age),
            "mean_failures": fit.mean_failures(age),
            "lower_limit": lower,
            "upper_limit": upper,
            "fitted": at_oldest * (age / ends[-1]) ** fit.beta,
        }


def _open_ended(fleet: Fleet) -> str:
    count, names = fleet["units_ending_in_failure"], ", ".join(fleet["first_ending_in_failure"])
    return f"{counted(count, 'unit')} ({names}{', …' if count > _NAMED else ''})"


def _notes(fleet: Fleet, settings: Settings) -> Iterator[str]:
    if fleet["reason"]:
        yield fleet["reason"]
    elif fleet["units_ending_in_failure"]:
        yield (
            f"The records of {_open_ended(fleet)} stop at a failure, which the curve takes for the end. That is "
            "right for a unit retired there. For one that ran on it exaggerates wear, so add an “end” row with "
            "the age that it has reached. The answer above holds either way."
        )
    if fleet["p_value"] is not None:
        yield (
            f"This rests on {counted(fleet['failures'], 'failure')} of {counted(fleet['units'], 'unit')}, of which "
            f"{fleet['units_without_failure']:,} never failed. The trend test gives {p_value(fleet['p_value'])}: "
            "the chance of so strong a trend if age made no difference."
        )
    if (beta := fleet["beta"]) is not None:
        last = max(fleet["points"], key=lambda point: (point["units"] > 1, point["age"]))
        yield (
            f"By {amount(last['age'])} {settings.time_unit}, a unit has had "
            f"{wording.number(last['mean_failures'])} failures on average. The fitted curve's β is "
            f"{wording.beta(beta)}: above 1 points to wear, and below 1 to improvement."
        )
        if fleet["trend"] == ("wearing_out" if beta < 1 else "improving"):
            yield "β points the other way, as it can when units differ. Go by the trend test, which allows for that."
    if before := fleet["units_run_before"]:
        yield (
            f"{counted(before, 'unit')} also ran in an earlier stage. Ages here count from the start of this "
            "stage, so that a change of design is not taken for an effect of age."
        )
