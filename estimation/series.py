"""Lower limits for parts that must all work, by the method of Lindstrom and Madden. They are approximate.

The system is given its parts' joint estimate, and the size of its least tested part. Parts are taken to fail
independently. Give each part's latest stage alone: sizes that borrow from history cover too seldom.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

from scipy import special

from estimation._beta import beta_quantile
from estimation._checks import (
    check_confidence,
    check_count,
    check_positive,
    check_same_length,
    check_sequence,
)


def series_lower_limit(
    successes: Iterable[int],
    trials: Iterable[int],
    *,
    confidence: float = 0.9,
    quantities: Iterable[int] | None = None,
) -> float:
    """The lower limit on the chance that every part works. `quantities` says how often each part is used.

    >>> round(series_lower_limit([44, 261], [44, 266], quantities=[2, 1], confidence=0.95), 4)
    0.8416
    """
    good, sizes = _each(successes, "successes", check_count), _each(trials, "trials", _check_positive_count)
    uses = _quantities(quantities, successes=good, trials=sizes)
    alpha = 1 - check_confidence(confidence)
    for index, (count, size) in enumerate(zip(good, sizes, strict=True)):
        if count > size:
            raise ValueError(f"successes[{index}] must be at most the {size} trials, not {count}")
    if not all(good):
        return 0.0
    log_estimate = math.fsum(k * math.log1p((s - n) / n) for s, n, k in zip(good, sizes, uses, strict=True))
    size = min(n / k for n, k in zip(sizes, uses, strict=True))
    if not (worked := size * math.exp(log_estimate)):
        return 0.0
    return float(beta_quantile(worked, 1 - size * math.expm1(log_estimate), alpha))


def series_mtbf_lower_limit(
    failures: Iterable[int],
    times: Iterable[float],
    *,
    confidence: float = 0.9,
    quantities: Iterable[int] | None = None,
) -> float:
    """The lower limit on the system's MTBF. All times are in one unit.

    >>> round(series_mtbf_lower_limit([3, 4], [1900, 4600], quantities=[2, 1], confidence=0.95), 1)
    106.6
    """
    counts, sizes = _each(failures, "failures", check_count), _each(times, "times", check_positive)
    uses = _quantities(quantities, failures=counts, times=sizes)
    shares = [time / k for time, k in zip(sizes, uses, strict=True)]
    time = min(shares)
    expected = math.fsum(count * (time / share) for count, share in zip(counts, shares, strict=True))
    return time / float(special.gammaincinv(expected + 1, check_confidence(confidence)))


def _each(values: Any, name: str, check: Callable[[Any, str], float]) -> list[float]:
    if not (items := check_sequence(values, name)):
        raise ValueError(f"{name} must have at least one part, not {items}")
    return [check(item, f"{name}[{index}]") for index, item in enumerate(items)]


def _check_positive_count(value: Any, name: str) -> int:
    check_positive(value, name)
    return check_count(value, name)


def _quantities(quantities: Any, **columns: list[float]) -> list[float]:
    check_same_length(**columns)
    if quantities is None:
        return [1] * max(map(len, columns.values()))
    uses = _each(quantities, "quantities", _check_positive_count)
    check_same_length(**columns, quantities=uses)
    return uses
