"""Did a change help? A lower confidence limit on the difference between two pass/fail reliabilities."""

from typing import Literal

from estimation._checks import TooLargeError, check_confidence, check_count
from estimation.difference._fan import fan_limit
from estimation.difference._melded import melded_limit

__all__ = ["difference_lower_limit", "difference_method"]

_MAX_FAN_TRIALS = 100
_MAX_TRIALS = 10**9


def difference_lower_limit(
    successes_a: int, trials_a: int, successes_b: int, trials_b: int, *, confidence: float = 0.9
) -> float:
    """One-sided lower confidence limit on p_a − p_b, for two independent binomial samples.

    Up to 100 trials a side it is the limit of Fan, "The classical exact optimal lower confidence limit of
    difference between reliabilities of two pass-fail components". Above that it is the melded limit. The
    upper limit is minus the lower limit with the samples swapped.

    >>> round(difference_lower_limit(10, 10, 5, 10, confidence=0.95), 4)
    0.1833
    """
    method = difference_method(trials_a, trials_b)
    trials_a, trials_b = int(trials_a), int(trials_b)
    successes_a = _check_successes(successes_a, trials_a, "a")
    successes_b = _check_successes(successes_b, trials_b, "b")
    alpha = 1 - check_confidence(confidence)
    if successes_a == 0 and successes_b == trials_b:
        return -1.0
    limit = fan_limit if method == "fan" else melded_limit
    return limit(successes_a, trials_a, successes_b, trials_b, alpha)


def difference_method(trials_a: int, trials_b: int) -> Literal["fan", "melded"]:
    """Which limit `difference_lower_limit` gives for samples of these sizes."""
    larger = max(_check_trials(trials_a, "trials_a"), _check_trials(trials_b, "trials_b"))
    return "fan" if larger <= _MAX_FAN_TRIALS else "melded"


def _check_trials(value: int, name: str) -> int:
    trials = check_count(value, name)
    if trials == 0:
        raise ValueError(f"{name} must be 1 or more, not {value}")
    if trials > _MAX_TRIALS:
        raise TooLargeError(f"{name} must be at most {_MAX_TRIALS:,}, not {value}")
    return trials


def _check_successes(value: int, trials: int, side: str) -> int:
    successes = check_count(value, f"successes_{side}")
    if successes > trials:
        raise ValueError(f"successes_{side} must be at most trials_{side} ({trials}), not {value}")
    return successes
