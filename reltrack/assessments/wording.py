"""An assessment in a manager's words, with numbers rounded so that they never claim too much."""

from collections.abc import Mapping
from decimal import ROUND_FLOOR
from typing import Any

from reltrack.formatting import amount, percent, rounded

Result = Mapping[str, Any]

STATUSES = {
    "demonstrated": "Demonstrated",
    "on_course": "On course",
    "not_shown_yet": "Not shown yet",
    "short": "Falls short",
    "no_requirement": "No requirement",
    "no_data": "No data",
}
VERDICTS = {
    "demonstrated": "Demonstrated",
    "not_demonstrated": "Not yet demonstrated",
    "below_requirement": "Below requirement",
    "no_requirement": "No requirement",
    "no_data": "No data",
}


def estimate(value: float | None, result: Result) -> str:
    if value is None:
        return "no failures"
    return rounded(value, as_percent=result["kind"] != "timed", against=result["requirement"])


def limit(value: float, result: Result) -> str:
    return rounded(
        value, as_percent=result["kind"] != "timed", rounding=ROUND_FLOOR, against=result["requirement"]
    )


def target(value: float, result: Result) -> str:
    """A required or planned value."""
    return amount(value) if result["kind"] == "timed" else percent(value)


def with_unit(text: str, result: Result) -> str:
    return f"{text} {result['time_unit']}" if result["kind"] == "timed" else text


def measure(result: Result) -> str:
    return "MTBF" if result["kind"] == "timed" else "reliability"


def summary(result: Result) -> str:
    if result["verdict"] == "no_data":
        if any(stage["records"] and (stage["lower_limit"] is not None) for stage in result["stages"]):
            return "There are no test results on the current baseline yet, so nothing is demonstrated."
        return "There are no test results to assess yet."
    lowest = with_unit(limit(result["lower_limit"], result), result)
    sentences = [f"With {percent(result['confidence'])} confidence, {measure(result)} is at least {lowest}."]
    if result["requirement"] is not None:
        sentences.append(_requirement_sentence(result))
    if result["mission_time"] is not None:
        chance = rounded(result["mission_reliability_lower_limit"], as_percent=True, rounding=ROUND_FLOOR)
        mission = with_unit(amount(result["mission_time"]), result)
        sentences.append(f"Over a mission of {mission}, reliability is at least {chance}.")
    return " ".join(sentences)


def _requirement_sentence(result: Result) -> str:
    start = f"The requirement of {with_unit(target(result['requirement'], result), result)}"
    if result["verdict"] == "demonstrated":
        return f"{start} is demonstrated."
    if result["estimate"] is None:
        return f"{start} is not yet demonstrated, although the latest stage has had no failure."
    best = with_unit(estimate(result["estimate"], result), result)
    if result["verdict"] == "not_demonstrated":
        return f"{start} is not yet demonstrated, although the estimate of {best} meets it."
    return f"{start} is not met: the estimate is {best}."


def history_worth(result: Result) -> str:
    """What the earlier stages add to the claim."""
    if result["method"] == "classical":
        return (
            "The classical method judges the latest stage alone, so earlier stages add nothing to the limit."
        )
    alone = with_unit(limit(result["classical_lower_limit"], result), result)
    start = f"On its own, “{result['latest_stage']}” would show at least {alone} (the classical limit)."
    if extra := result["classical_extra_testing"]:
        timed = result["kind"] == "timed"
        if timed and limit(result["lower_limit"], result) == limit(result["classical_lower_limit"], result):
            return f"{start} Here the earlier stages add next to nothing."
        more = rounded(extra, as_percent=False) if timed else amount(extra)
        unit = result["time_unit"] if timed else "trial" if extra == 1 else "trials"
        return (
            f"{start} To claim as much without the earlier stages, it would have needed "
            f"{more} more {unit} with no further failure."
        )
    if result["lower_limit"] < result["classical_lower_limit"] * (1 - 1e-9):
        return f"{start} Here the adaptive method gives less. Switching for that reason would break the confidence."
    return f"{start} Here the earlier stages add nothing."


def decline_warning(stage: str, decline: Mapping[str, Any], method: str) -> str:
    pooled, p = decline["stages_pooled"], decline["p_value"]
    earlier = "the stage before it" if pooled == 1 else f"the {pooled} stages before it"
    evidence = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
    affected = "The estimate assumes" if method == "classical" else "The limit and the estimate assume"
    return (
        f"The latest stage, “{stage}”, is significantly worse than {earlier} ({evidence}). "
        f"{affected} that reliability does not fall, and may be too high."
    )
