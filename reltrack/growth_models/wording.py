"""The growth model in a manager's words. Lower limits round down; upper limits and needed testing round up."""

from collections.abc import Iterator

from reltrack.assessments.wording import estimate, limit, measure, target, with_unit
from reltrack.formatting import DOWN, NEAREST, UP, amount, of_any_size, p_value, percent, rounded
from reltrack.growth_models.types import Fitted, GrowthPlan, Result, is_fitted

TRENDS = {"growth": "Growing", "not_shown": "No growth shown", "decline": "Getting worse"}
_ROUNDING = {"lower": DOWN, "upper": UP, "nearest": NEAREST}
_FARTHEST_PROJECTION = 100  # Times the testing so far.
_BEYOND_ITS_LIMIT = (
    "An estimate lies beyond its limit here, because the estimates lean towards too little growth "
    "and the limits correct for that."
)


def number(value: float, side: str = "nearest", against: float | None = None) -> str:
    return of_any_size(value, _ROUNDING[side], against)


def beta(value: float, side: str = "nearest") -> str:
    return number(value, side, against=1)


def level(value: float, result: Result, side: str = "nearest") -> str:
    """An MTBF or a reliability."""
    if result["kind"] == "timed":
        return number(value, side, result["requirement"])
    return rounded(value, as_percent=True, rounding=_ROUNDING[side], against=result["requirement"])


def unit(result: Result) -> str:
    return result["time_unit"] or "trials"


def trend(result: Result) -> str | None:
    """A decline that the assessment finds outweighs the curve."""
    assessed = result.get("assessed")
    return "decline" if assessed and assessed["got_worse"] else result["trend"]


def findings(result: Result) -> list[str]:
    """The answer, most important sentence first."""
    if not is_fitted(result):
        return [f"No growth curve is fitted. {result['reason']}"]
    test = result["fit_test"]
    sentences = [_trend(result), _latest(result), *_beside_the_overview(result), *_projection(result)]
    if result["lower_limit"] > result["estimate"] or result["beta"] > result["beta_upper"]:
        sentences.insert(2, _BEYOND_ITS_LIMIT)
    if (assessed := result.get("assessed")) and trend(result) != result["trend"]:
        worse = f"The latest stage, “{assessed['stage']}”, is significantly worse than what came before it."
        sentences[:1] = [
            worse,
            f"One curve through all the stages hides that. Its β is {beta(result['beta'])}.",
        ]
    if test is None:
        return [*sentences, "There is too little data to test whether the model fits."]
    evidence = f"({test['name']} test, {p_value(test['p_value'])})"
    if test["rejected"]:
        return [f"The model does not fit these data {evidence}, so do not rely on its figures.", *sentences]
    return [*sentences, f"The data do not contradict the model {evidence}."]


def _trend(result: Fitted) -> str:
    confidence, slope = percent(result["confidence"]), beta(result["beta"])
    about = "" if result["limits_are_exact"] else "about "
    if result["trend"] == "growth":
        bound = beta(result["beta_upper"], "upper")
        return (
            f"Reliability is growing, with {about}{confidence} confidence. "
            f"The model's β is {slope} and at most {bound}, and below 1 means growth."
        )
    if result["trend"] == "decline":
        bound = beta(result["beta_lower"], "lower")
        return (
            f"Reliability is getting worse, with {about}{confidence} confidence. "
            f"The model's β is {slope} and at least {bound}, and above 1 means decline."
        )
    return (
        f"The data show neither growth nor decline at {confidence} confidence. "
        f"The model's β is {slope}, but could be 1, which means no change. "
        "The stages' own figures may rise or fall, but not by enough to show a trend."
    )


def _latest(result: Fitted) -> str:
    best = with_unit(level(result["estimate"], result), result)
    lowest = with_unit(level(result["lower_limit"], result, "lower"), result)
    when = (
        f"after {amount(result['tested'])} {unit(result)}" if result["time_unit"] else "in the latest stage"
    )
    return (
        f"The model puts {measure(result)} {when} at {best}, and with {percent(result['confidence'])} "
        f"confidence at least {lowest} ({'an exact' if result['limits_are_exact'] else 'an approximate'} limit)."
    )


def _beside_the_overview(result: Fitted) -> Iterator[str]:
    if assessed := result.get("assessed"):
        lowest = with_unit(limit(assessed["lower_limit"], result), result)
        if assessed["estimate"] is not None:
            lowest += f", with an estimate of {with_unit(estimate(assessed['estimate'], result), result)}"
        where = "at the very end of the testing" if result["time_unit"] else "at the latest stage"
        yield (
            f"The Overview says at least {lowest}. That is for “{assessed['stage']}” as it was tested, and assumes "
            f"no curve. The model's figures differ because it draws one curve through all the stages, "
            f"and reads it {where}."
        )


def _projection(result: Fitted) -> Iterator[str]:
    if result["requirement"] is None:
        return
    more, goal = result["further_testing"], _goal(result["requirement"], result)
    if more == 0:
        yield f"The model's estimate is at or above {goal}. That demonstrates nothing: only the status can."
    elif result["beta"] >= 1:
        yield f"On this trend, more testing would never reach {goal}."
    elif more is None or more > _FARTHEST_PROJECTION * result["tested"]:
        yield f"On this trend, reaching {goal} would take over {_FARTHEST_PROJECTION} times the testing so far."
    else:
        size = number(more, "upper") if result["time_unit"] else amount(more)
        units = "trial" if more == 1 and not result["time_unit"] else unit(result)
        yield (
            f"If the trend held, the estimate would reach {goal} after {size} more {units} of testing "
            "and fixing. Demonstrating it would take longer."
        )


def _goal(requirement: float, result: Result) -> str:
    return f"the requirement of {with_unit(target(requirement, result), result)}"


def notes(result: Result) -> Iterator[str]:
    """What the fit rests on."""
    if is_fitted(result) and result["model"] == "individual":
        stop = "its last failure" if result["stopped_at"] == "failure" else "a time, not at a failure"
        yield f"The fit uses the time of each of the {result['failures']:,} failures. The test stopped at {stop}."
    if result["times_unknown_because"]:
        yield f"Only the stage totals can be fitted, not each failure's time. {result['times_unknown_because']}"
    if pooled := result["pooled_stages"]:
        others = f" and {len(pooled) - 1:,} more" if pooled[1:] else ""
        yield (
            f"In “{pooled[0]}”{others}, several units or labs are taken to have started together and run in step. "
            "A failure's time is the total that all of them had run by then."
        )
    if result["baseline"]:
        yield f"The clock starts at “{result['baseline']}”, which starts a new baseline."
    if result["excluded_records"]:
        yield f"Excluded records ({result['excluded_records']:,}) add neither failures nor {unit(result)}."


def plan_summary(plan: GrowthPlan, result: Result) -> str:
    """`result` gives the product's requirement and unit."""
    placed = [stage for stage in plan["stages"] if stage["ends_at"]]
    sentences = []
    if placed:
        value = with_unit(target(placed[-1]["planned_value"] or 0, result), result)
        what = "an MTBF" if result["time_unit"] else "a reliability"
        sentences.append(f"The plan expects {what} of {value} in “{placed[-1]['name']}”.")
    if result["requirement"] is not None:
        at, goal = plan["reaches_requirement_at"], _goal(result["requirement"], result)
        if at is None:
            sentences.append(f"The curve never reaches {goal}.")
        elif at == (0 if result["time_unit"] else 1):
            sentences.append(f"The curve starts at or above {goal}.")
        elif not result["time_unit"]:
            sentences.append(f"The curve reaches {goal} on trial {amount(at)}.")
        else:
            sentences.append(
                f"The curve reaches {goal} after {number(at, 'upper')} {unit(result)} of testing."
            )
    if plan["growth_potential"]:
        ceiling = with_unit(level(plan["growth_potential"], result), result)
        sentences.append(f"Endless testing would approach {ceiling}.")
    return " ".join(sentences)
