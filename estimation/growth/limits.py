"""Estimates and lower confidence limits for a product whose reliability does not fall."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

from estimation._checks import check_choice, check_non_negative
from estimation.growth._stages import Stages, alpha_for, check_mtbf, pass_fail_stages, timed_stages
from estimation.growth.adaptive import adaptive_limit
from estimation.growth.classical import classical_best_value, classical_limit
from estimation.growth.isotonic import isotonic_estimates
from estimation.growth.lexicographic import lexicographic_limit
from estimation.growth.sequential import sequential_limit

_HAZARD_LIMITS: dict[str, Callable[[Stages, float], float]] = {
    "lexicographic": lexicographic_limit,
    "adaptive": adaptive_limit,
    "classical": classical_limit,
    "sequential": sequential_limit,
}
ALL_METHODS = tuple(_HAZARD_LIMITS)
METHODS = ("lexicographic", "adaptive", "classical")
"""The methods for stages of a size fixed in advance."""


@dataclass(frozen=True)
class GrowthResult:
    """Reliabilities for pass/fail stages, MTBFs for timed ones."""

    estimates: tuple[float, ...]
    """The isotonic estimate of each stage: nan without exposure, and an MTBF of inf without failures."""
    estimate: float
    """The estimate of the latest stage with exposure."""
    lower_limit: float
    """The lower confidence limit of that stage, by `method`."""
    classical_lower_limit: float
    """The limit from that stage alone. It is for comparison: the better of two limits is not a limit."""
    method: str
    confidence: float


def pass_fail_growth(
    successes: Iterable[int], trials: Iterable[int], *, confidence: float = 0.9, method: str = "lexicographic"
) -> GrowthResult:
    """Estimate each stage's reliability, and put a lower confidence limit on the latest one.

    Stages are oldest first; those without trials are skipped. `confidence` is one-sided and `method` is one
    of `ALL_METHODS`. The limit covers with at least that confidence if the latest stage is no worse than any
    earlier one, and the method was chosen before the results were seen. So must the stage sizes have been,
    except under "sequential", which may be read at any time.

    The lexicographic limit is definition 2.1 of Chen and Zheng; see docs/methods.md.

    >>> result = pass_fail_growth([8, 4, 13, 8], [8, 7, 15, 10], confidence=0.8)
    >>> round(result.estimate, 4), round(result.lower_limit, 4), round(result.classical_lower_limit, 4)
    (0.84, 0.7134, 0.6191)
    """
    return _growth(pass_fail_stages(successes, trials), confidence, method)


def mtbf_growth(
    failures: Iterable[int],
    times: Iterable[float | Decimal],
    *,
    confidence: float = 0.9,
    method: str = "lexicographic",
) -> GrowthResult:
    """As `pass_fail_growth`, for the MTBF of timed stages, each with a constant failure rate.

    Times are compared as the decimals that they print as, so stages of 0.1 and 0.2 tie with one of 0.3.

    >>> result = mtbf_growth([5, 1, 1], [240, 120, 240])
    >>> result.estimates, round(result.lower_limit, 2)
    ((48.0, 120.0, 240.0), 72.73)
    """
    return _growth(timed_stages(failures, times), confidence, method)


def pass_fail_stage_limits(
    successes: Iterable[int], trials: Iterable[int], *, confidence: float = 0.9, method: str = "lexicographic"
) -> tuple[float, ...]:
    """What could be claimed after each stage: its limit from the stages up to it, or nan if it is empty.

    >>> [round(limit, 3) for limit in pass_fail_stage_limits([5, 0, 2], [5, 0, 2], confidence=0.8)]
    [0.725, nan, 0.795]
    """
    return _stage_limits(pass_fail_stages(successes, trials), confidence, method)


def mtbf_stage_limits(
    failures: Iterable[int],
    times: Iterable[float | Decimal],
    *,
    confidence: float = 0.9,
    method: str = "lexicographic",
) -> tuple[float, ...]:
    """As `pass_fail_stage_limits`, for the MTBF of timed stages."""
    return _stage_limits(timed_stages(failures, times), confidence, method)


def pass_fail_upper_limit(successes: int, trials: int, *, confidence: float = 0.9) -> float:
    """The Clopper-Pearson upper limit on one stage's reliability. A requirement above it is shown not met.

    >>> round(pass_fail_upper_limit(4, 5), 4), pass_fail_upper_limit(5, 5)
    (0.9791, 1.0)
    """
    return classical_best_value(pass_fail_stages([successes], [trials]), alpha_for(confidence))


def mtbf_upper_limit(failures: int, time: float | Decimal, *, confidence: float = 0.9) -> float:
    """As `pass_fail_upper_limit`, by chi-square with 2f degrees of freedom; inf without a failure.

    >>> round(mtbf_upper_limit(3, 125), 1)
    113.4
    """
    return classical_best_value(timed_stages([failures], [time]), alpha_for(confidence))


def mission_reliability(mtbf: float, mission_time: float | Decimal) -> float:
    """The chance of a mission without failure, exp(-mission_time / mtbf), for an estimate or a limit.

    >>> round(mission_reliability(1000, 24), 4), mission_reliability(float("inf"), 24)
    (0.9763, 1.0)
    """
    time = check_non_negative(mission_time, "mission_time")
    return math.exp(-time / check_mtbf(mtbf, "mtbf"))


def lower_limit(stages: Stages, alpha: float, method: str) -> float:
    limit = _HAZARD_LIMITS[check_choice(method, "method", ALL_METHODS)]
    return float(stages.model.value(limit(stages, alpha)))


def _growth(stages: Stages, confidence: float, method: str) -> GrowthResult:
    alpha = alpha_for(confidence)
    estimates = isotonic_estimates(stages)
    return GrowthResult(
        estimates=stages.aligned(estimates),
        estimate=estimates[0],
        lower_limit=lower_limit(stages, alpha, method),
        classical_lower_limit=lower_limit(stages, alpha, "classical"),
        method=method,
        confidence=float(confidence),
    )


def _stage_limits(stages: Stages, confidence: float, method: str) -> tuple[float, ...]:
    alpha = alpha_for(confidence)
    return stages.aligned(lower_limit(stages[n:], alpha, method) for n in range(len(stages)))
