"""An assessment in a manager's words, with numbers rounded so that they never claim too much."""

from collections.abc import Mapping
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

Result = Mapping[str, Any]

VERDICTS = {
    "demonstrated": "Demonstrated",
    "not_demonstrated": "Not yet demonstrated",
    "below_requirement": "Below requirement",
    "no_requirement": "No requirement",
    "no_data": "No data",
}


def amount(value: float | Decimal) -> str:
    """A figure that someone entered, or a total: in full, without trailing zeros."""
    return f"{Decimal(f'{value:.12g}').normalize():,f}"


def percent(value: float) -> str:
    """A setting, such as a confidence, in full."""
    return f"{(Decimal(repr(value)) * 100).normalize():f}%"


def rounded(
    value: float, *, as_percent: bool, rounding: str = ROUND_HALF_EVEN, against: float | None = None
) -> str:
    """Round for reading, with digits enough to stay on the right side of `against` (and of 100%)."""
    scale = 100 if as_percent else 1
    exact = Decimal(repr(float(value))) * scale
    # Near 100% the digits that matter are those of the shortfall.
    places = max(1, 1 - (100 - exact).adjusted()) if as_percent and exact != 100 else 1
    if not as_percent:
        places = max(0, 2 - exact.adjusted()) if exact else 0
    bar = None if against is None else Decimal(repr(float(against))) * scale
    while True:
        shown = exact.quantize(Decimal(1).scaleb(-places), rounding)
        if bar is None or (shown >= bar) == (exact >= bar):
            return f"{shown:,f}{'%' if as_percent else ''}"
        places += 1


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
