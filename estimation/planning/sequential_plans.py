"""A test that stops as soon as the sequential limit reaches the requirement."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from estimation._checks import TooLargeError
from estimation.growth._stages import alpha_for
from estimation.growth._walk import Masses, Walk
from estimation.planning._inputs import (
    WANTED_CHANCE,
    check_hoped_value,
    check_requirement,
    check_stages,
    check_true_value,
    model_for,
)
from estimation.planning.further_testing import Goal

_MOST_ALLOWED_FAILURES = 500


@dataclass(frozen=True)
class SequentialPlan:
    """Stop at `sizes[k]` if only k failures have come by then. Give up at one failure more than `sizes` covers."""

    sizes: tuple[float, ...]
    """Further trials (ints) or time in the last stage, with 0, 1, 2, ... more failures."""
    chance: float
    """Of demonstrating the requirement, for a product at the hoped-for value."""
    expected_size: float
    """The mean further size at which such a product's test ends, either way."""


def sequential_plan(
    kind: str,
    failures: Iterable[int] = (0,),
    sizes: Iterable[float | Decimal] = (0,),
    *,
    requirement: float,
    hoped_value: float,
    confidence: float = 0.9,
) -> SequentialPlan:
    """The shortest sequential test that a product at `hoped_value` passes at least four times in five.

    `failures` and `sizes` are the results so far, oldest first. The last stage is the one to be tested, and may
    be empty; by default there is no history. The figures are exact, not simulated.

    >>> plan = sequential_plan("pass_fail", requirement=0.9, hoped_value=0.98)
    >>> plan.sizes, round(plan.chance, 3), round(plan.expected_size, 1)
    ((29, 55, 76), 0.855, 41.8)
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    requirement = check_requirement(model, requirement)
    hoped_value = check_hoped_value(model, hoped_value, requirement)
    goal = Goal(model, *check_stages(model, failures=failures, sizes=sizes), requirement, alpha)
    return stopping_plan(kind, goal.further_size_once_begun, hoped_value=hoped_value)


def stopping_plan(kind: str, size_needed: Callable[[int], float], *, hoped_value: float) -> SequentialPlan:
    """As `sequential_plan`, under any rule that passes a test with k failures from `size_needed(k)` on.

    The sizes must not fall as k grows. Whether the rule keeps a confidence is the caller's affair.
    """
    model = model_for(kind)
    hazard = model.hazard(check_true_value(model, hoped_value, "hoped_value"))
    stops: list[float] = []
    passes: list[float] = []
    running = Masses(0, np.ones(1))  # The failure counts of the tests that have not stopped.
    while sum(passes) < WANTED_CHANCE:
        count, reached = len(stops), stops[-1] if stops else 0
        if count > _MOST_ALLOWED_FAILURES:
            raise TooLargeError(
                f"at a hoped_value of {hoped_value}, a sequential test would have to allow "
                f"more than {_MOST_ALLOWED_FAILURES} failures"
            )
        stops.append(size_needed(count))
        if stops[-1] > reached:
            walk = Walk(model, [stops[-1] - reached], [hazard], 1 - WANTED_CHANCE)
            running = walk.step(running, 0, _MOST_ALLOWED_FAILURES)
        passes.append(running.at(count))
        running = running.between(count + 1, _MOST_ALLOWED_FAILURES)

    chance, rate = sum(passes), model.moments(hazard)[0]
    if rate * stops[-1] < 1e-8:  # Hardly a failure is expected, and the division below would be 0 / 0.
        return SequentialPlan(tuple(stops), chance, stops[0])
    # Wald's identity: the expected failures at the end are the rate times the expected size.
    at_the_end = sum(count * passed for count, passed in enumerate(passes)) + len(stops) * (1 - chance)
    return SequentialPlan(tuple(stops), chance, at_the_end / rate)
