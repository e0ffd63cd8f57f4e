"""A test of what the growth limits assume: that the latest stage is no worse than the earlier ones."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy import special

from estimation._checks import check_probability
from estimation.growth._models import law_from_ratios, likely_counts
from estimation.growth._stages import Stages, pass_fail_stages, timed_stages

_SMALLEST_P_VALUE = 1e-300


@dataclass(frozen=True)
class DeclineTest:
    p_value: float
    """The smallest Holm-adjusted p-value; 1 with a single stage."""
    significant: bool
    """Whether `p_value` is at most the significance level: the latest stage looks worse."""
    stages_pooled: int
    """How many stages with exposure, just before the latest, gave that p-value; 0 with a single stage."""


def pass_fail_decline(
    successes: Iterable[int], trials: Iterable[int], *, significance: float = 0.05
) -> DeclineTest:
    """Test whether the latest stage is less reliable than the 1, 2, ... stages before it, pooled.

    Each comparison is Fisher's one-sided exact test. Stages are oldest first; empty ones are skipped.

    >>> test = pass_fail_decline([48, 49, 14], [50, 50, 20])
    >>> test.significant, test.stages_pooled
    (True, 2)
    """
    return _decline(pass_fail_stages(successes, trials), _fisher_p_value, significance)


def mtbf_decline(
    failures: Iterable[int], times: Iterable[float | Decimal], *, significance: float = 0.05
) -> DeclineTest:
    """As `pass_fail_decline`, for timed stages: given the total failures, the latest stage's are binomial."""
    return _decline(timed_stages(failures, times), _binomial_p_value, significance)


def _decline(
    stages: Stages, p_value: Callable[[int, int, int, int], float], significance: float
) -> DeclineTest:
    significance = check_probability(significance, "significance")
    latest, size = stages.failures[0], stages.ticks[0]
    p_values = [
        p_value(latest, size, failures, ticks) if latest else 1.0
        for failures, ticks in zip(stages.total_failures[2:], stages.total_ticks[2:], strict=True)
    ]
    if not p_values:
        return DeclineTest(p_value=1.0, significant=False, stages_pooled=0)
    smallest = min(p_values)
    adjusted = min(1.0, smallest * len(p_values))
    return DeclineTest(adjusted, adjusted <= significance, p_values.index(smallest) + 1)


def _fisher_p_value(latest: int, size: int, failures: int, trials: int) -> float:
    """The chance that `size` of the trials hold at least `latest` of the failures."""
    # SciPy's hypergeometric law is too slow, and loses digits, at billions of trials.
    mean = failures * size / trials
    low, high = likely_counts(mean, mean, _SMALLEST_P_VALUE)
    low, high = max(low, failures + size - trials), min(high, failures, size)
    counts = np.arange(low, high, dtype=float)
    ratios = (failures - counts) * (size - counts) / ((counts + 1) * (trials - size - failures + counts + 1))
    return min(1.0, float(law_from_ratios(ratios)[max(0, latest - low) :].sum()))


def _binomial_p_value(latest: int, time: int, failures: int, total_time: int) -> float:
    return float(special.betainc(latest, failures - latest + 1, time / total_time))
