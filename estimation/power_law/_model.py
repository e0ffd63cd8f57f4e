"""What the three fits share. They write the model as θ (t / T)^β: θ failures are expected by the end T."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from estimation._checks import check_confidence, check_positive, check_sequence
from estimation.power_law._results import NoFitError

_LARGEST_LOG = 700.0
# Squares and products of times in this range are still floats, in any unit that a lab uses.
SHORTEST_TIME, LONGEST_TIME = 1e-100, 1e100


Number = TypeVar("Number", int, float)


def check_each(values: Any, name: str, check: Callable[[Any, str], Number]) -> list[Number]:
    return [check(value, f"{name}[{i}]") for i, value in enumerate(check_sequence(values, name))]


def check_enough_failures(failures: int) -> None:
    if failures == 0:
        raise NoFitError("There are no failures yet. A growth curve needs at least two.")
    if failures == 1:
        raise NoFitError("There is only one failure so far. A growth curve needs at least two.")


def check_time_range(shortest: float, longest: float) -> None:
    for time in (shortest, longest):
        if not SHORTEST_TIME <= time <= LONGEST_TIME:
            raise ValueError(f"times must be between {SHORTEST_TIME:g} and {LONGEST_TIME:g}, not {time:g}")


def one_sided(confidence: float) -> float:
    """The confidence of each end of an equal-tailed two-sided interval."""
    return (1 + check_confidence(confidence)) / 2


def bounded_exp(logs: np.ndarray) -> np.ndarray:
    """Never 0 or infinite, so that it can be stored as JSON and drawn on a log axis."""
    return np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))


def scale_parameter(expected_failures: float, end: float, beta: float) -> float | None:
    """λ = θ / T^β, or None where an extreme β puts it outside the range of a float."""
    log_scale = math.log(expected_failures) - beta * math.log(end)
    return math.exp(log_scale) if abs(log_scale) < _LARGEST_LOG else None


def further_time(end: float, beta: float, mtbf: float, requirement: float) -> float | None:
    """Time past `end` until the MTBF, growing as t^(1 − β), reaches the requirement. None if never."""
    log_improvement = math.log(check_positive(requirement, "requirement")) - math.log(mtbf)
    if log_improvement <= 0:
        return 0.0
    if beta >= 1:
        return None
    log_stretch = log_improvement / (1 - beta)
    return end * math.expm1(log_stretch) if log_stretch + max(math.log(end), 0) < _LARGEST_LOG else None


def chart_times(start: float, end: float) -> np.ndarray:
    """Times that give a smooth line on both linear and log axes."""
    inner = np.concatenate([np.linspace(start, end, 16)[1:-1], np.geomspace(start, end, 20)[1:-1]])
    return np.unique([start, *np.clip(inner, start, end), end])
