"""Tests that stand alone: one stage, judged by the classical limit."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from estimation._checks import TooLargeError, check_count, check_number
from estimation.growth._models import BINOMIAL, POISSON, Model
from estimation.growth._stages import MAX_FAILURES, MAX_TRIALS, alpha_for
from estimation.planning._inputs import (
    WANTED_CHANCE,
    check_hoped_value,
    check_requirement,
    check_true_value,
    model_for,
)

_USUAL_MARGIN = 3
_MOST_ALLOWED_FAILURES = 200


@dataclass(frozen=True)
class DemonstrationPlan:
    allowed_failures: int
    size: float
    """The fewest trials (an int), or the least test time, that demonstrate the requirement."""
    consumer_risk: float
    """The chance of passing a product that is exactly at the requirement; less for any worse one."""
    producer_risk: float | None
    """The chance of failing a product at the assumed true value; None if none was assumed."""


def demonstration_plans(
    kind: str,
    *,
    requirement: float,
    confidence: float = 0.9,
    assumed_value: float | None = None,
    max_failures: int = 5,
) -> tuple[DemonstrationPlan, ...]:
    """The smallest tests that allow 0, 1, ..., `max_failures` failures, with their exact risks.

    `kind` is "pass_fail" or "timed", and `requirement` and `assumed_value` are reliabilities or MTBFs to
    match. A stage sized from these plans must be judged by the classical limit.

    >>> plans = demonstration_plans("pass_fail", requirement=0.9, assumed_value=0.98, max_failures=2)
    >>> [(plan.size, round(plan.producer_risk, 2)) for plan in plans]
    [(22, 0.36), (38, 0.18), (52, 0.09)]
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    requirement = check_requirement(model, requirement)
    if assumed_value is not None:
        assumed_value = check_true_value(model, assumed_value, "assumed_value")
    if check_count(max_failures, "max_failures") > _MOST_ALLOWED_FAILURES:
        raise TooLargeError(f"max_failures must be at most {_MOST_ALLOWED_FAILURES}, not {max_failures}")
    return tuple(_plan(model, n, requirement, alpha, assumed_value) for n in range(int(max_failures) + 1))


def recommended_plan(
    kind: str, *, requirement: float, confidence: float = 0.9, hoped_value: float | None = None
) -> DemonstrationPlan:
    """The smallest test of fixed size that a product at `hoped_value` passes at least four times in five.

    `hoped_value` defaults to `usual_hoped_value`. The size owes nothing to any result, so it suits every
    method, as long as `hoped_value` was not itself taken from the product's results.

    >>> plan = recommended_plan("pass_fail", requirement=0.9, hoped_value=0.98)
    >>> plan.size, plan.allowed_failures
    (38, 1)
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    requirement = check_requirement(model, requirement)
    if hoped_value is None:
        hoped_value = usual_hoped_value(kind, requirement)
    hoped_value = check_hoped_value(model, hoped_value, requirement)
    # Whole trials make the risk a sawtooth, which a bisection could step over.
    for failures in range(_MOST_ALLOWED_FAILURES + 1):
        plan = _plan(model, failures, requirement, alpha, hoped_value)
        if plan.producer_risk is not None and 1 - plan.producer_risk >= WANTED_CHANCE:
            return plan
    raise TooLargeError(
        f"hoped_value {hoped_value} is so close to the requirement that a test would have to allow "
        f"more than {_MOST_ALLOWED_FAILURES} failures"
    )


def usual_hoped_value(kind: str, requirement: float) -> float:
    """A product that fails a third as often as the requirement allows.

    >>> round(usual_hoped_value("pass_fail", 0.97), 6), usual_hoped_value("timed", 400)
    (0.99, 1200.0)
    """
    model = model_for(kind)
    requirement = check_requirement(model, requirement)
    return 1 - (1 - requirement) / _USUAL_MARGIN if model is BINOMIAL else requirement * _USUAL_MARGIN


def classical_size_needed(kind: str, failures: int, *, claim: float, confidence: float = 0.9) -> float:
    """The trials (an int) or time at which a stage with these failures has a classical limit of `claim`.

    Given the latest stage's failures and its growth limit, this less its actual size is the testing that the
    earlier stages saved. It is a comparison after the fact, not a way to size a running stage.

    >>> classical_size_needed("pass_fail", 2, claim=0.7134, confidence=0.8)
    14
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    failures = check_count(failures, "failures")
    if failures > MAX_FAILURES:
        raise TooLargeError(f"at most {MAX_FAILURES:,} failures are supported, not {failures:,}")
    if model is BINOMIAL and check_number(claim, "claim") == 0:
        return max(failures, 1)  # the limit of a product that has had no success
    return _smallest_size(model, failures, check_requirement(model, claim, "claim"), alpha)


def _plan(
    model: Model, failures: int, requirement: float, alpha: float, assumed: float | None
) -> DemonstrationPlan:
    size = _smallest_size(model, failures, requirement, alpha)

    def passes(value: float) -> float:
        return float(model.cdf(failures, size, model.hazard(value)))

    producer_risk = None if assumed is None else 1 - passes(assumed)
    return DemonstrationPlan(failures, size, passes(requirement), producer_risk)


def _smallest_size(model: Model, failures: int, requirement: float, alpha: float) -> float:
    # Ask the limit itself, so that a test of this size gets its verdict whatever the rounding.
    def demonstrates(size: float) -> bool:
        return model.value(float(model.upper_limit(failures, size, alpha))) >= requirement

    time = float(POISSON.upper_limit(failures, 1, alpha)) / model.hazard(requirement)
    if model is POISSON:
        while not demonstrates(time):
            time = math.nextafter(time, math.inf)
        return time
    # A trial fails if a Poisson process with its hazard fires in unit time, which brackets the trials.
    sizes = range(max(failures + 1, math.floor(time)), math.ceil(time) + failures + 2)
    trials = sizes.start + bisect_left(sizes, True, key=demonstrates)
    if trials > MAX_TRIALS:
        raise TooLargeError(f"a reliability of {requirement} needs more than {MAX_TRIALS:,} trials")
    return trials
