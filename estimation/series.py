"""Lower limits for parts that must all work, by the method of Lindstrom and Madden. They are approximate.

The system is given its parts' joint estimate, and the size of its least tested part. Parts are taken to fail
independently. Give each part's latest stage alone: sizes that borrow from history cover too seldom.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from scipy import optimize, special

from estimation._beta import beta_quantile
from estimation._checks import (
    check_confidence,
    check_count,
    check_positive,
    check_same_length,
    check_sequence,
)

_LARGEST_SIZE = 1e12  # As a multiple of the present one.


@dataclass(frozen=True)
class SeriesPart:
    """`size` is trials or, if `timed`, test time: in missions for a reliability, in the system's unit for an MTBF."""

    failures: float
    size: float
    quantity: float = 1
    timed: bool = False

    @property
    def systems_tested(self) -> float:
        return self.size / self.quantity

    @property
    def rate(self) -> float:
        """The failures that it brings the system in one mission, or one unit of time."""
        return self.failures / self.systems_tested

    @property
    def hazard(self) -> float:
        if self.timed:
            return self.rate
        failed = self.failures / self.size
        return math.inf if failed == 1 else -self.quantity * math.log1p(-failed)


class Series:
    """A system's reliability or, with `as_mtbf` and timed parts alone, its MTBF. The parts are not checked."""

    def __init__(self, parts: Sequence[SeriesPart], *, as_mtbf: bool = False) -> None:
        self.parts, self.as_mtbf = parts, as_mtbf
        self.size = min(part.systems_tested for part in parts)
        self.rate = math.fsum(part.rate for part in parts)
        self.hazard = math.fsum(part.hazard for part in parts)

    @property
    def estimate(self) -> float:
        if self.as_mtbf:
            return 1 / self.rate if self.rate else math.inf
        return math.exp(-self.hazard)

    def lower_limit(self, confidence: float) -> float:
        return self._lower_limit(self.size, confidence)

    def upper_limit(self, confidence: float) -> float:
        """The classical limit at the size that gives the failure rate its estimated variance.

        For an MTBF it is that of Fay and Feuer, "Confidence intervals for directly standardized rates". The least
        tested part's size would not do here: one short test would hide what another part's long one has shown.
        """
        if not self.rate:
            return self.estimate
        size = self.rate / math.fsum(part.rate / part.systems_tested for part in self.parts)
        if self.as_mtbf:
            least = float(special.gammaincinv(size * self.rate, 1 - confidence))
            return size / least if least else math.inf
        return float(beta_quantile(size * self.estimate + 1, -size * math.expm1(-self.hazard), confidence))

    def size_needed(self, requirement: float, confidence: float) -> float | None:
        """The systems' worth of testing at which this estimate has that lower limit. None if there is none."""

        def excess(log_growth: float) -> float:
            return self._lower_limit(self.size * math.exp(log_growth), confidence) - requirement

        if excess(0) >= 0:
            return self.size
        if self.estimate <= requirement or not excess(most := math.log(_LARGEST_SIZE)) > 0:
            return None
        return self.size * math.exp(optimize.brentq(excess, 0, most))

    def _lower_limit(self, size: float, confidence: float) -> float:
        if self.as_mtbf:
            return size / float(special.gammaincinv(size * self.rate + 1, confidence))
        if not (worked := size * self.estimate):
            return 0.0
        return float(beta_quantile(worked, 1 - size * math.expm1(-self.hazard), 1 - confidence))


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
    for index, (count, size) in enumerate(zip(good, sizes, strict=True)):
        if count > size:
            raise ValueError(f"successes[{index}] must be at most the {size} trials, not {count}")
    parts = [SeriesPart(n - s, n, k) for s, n, k in zip(good, sizes, uses, strict=True)]
    return Series(parts).lower_limit(check_confidence(confidence))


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
    parts = [SeriesPart(f, time, k, timed=True) for f, time, k in zip(counts, sizes, uses, strict=True)]
    return Series(parts, as_mtbf=True).lower_limit(check_confidence(confidence))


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
