"""Repairable units that are each watched from age 0 to an age of their own. Their clocks are never added."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from estimation._checks import (
    TooLargeError,
    check_confidence,
    check_non_negative,
    check_positive,
    check_same_length,
    check_sequence,
)
from estimation.power_law._results import Interval, NoFitError, TrendTest

MAX_FLEET_SIZE = 1_000_000  # of units, and of failures

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class FleetFit:
    """A unit expects `scale` × t^`beta` failures by age t, so that beta > 1 means wearing out.

    `trend` tests beta = 1 exactly, whether or not the units share one rate. `mean_failures` and its limits
    assume no model.
    """

    beta: float
    scale: float
    units: int
    failures: int
    trend: TrendTest
    _ages: Floats = field(repr=False)  # of the failures, rising
    _owners: NDArray[np.intp] = field(repr=False)  # each failure's unit
    _ends: Floats = field(repr=False)  # of the units, rising

    def mean_failures(self, t: float) -> float:
        """Nelson's mean cumulative number of failures a unit by age t."""
        return float((1 / self._watched(self._ages_to(t))).sum())

    def standard_error(self, t: float) -> float:
        """Of `mean_failures`, by Lawless and Nadeau. It allows for units that differ."""
        ages = self._ages_to(t)
        shares = 1 / self._watched(ages)
        own = np.bincount(self._owners[: len(ages)], shares, minlength=self.units)
        expected = np.append(0.0, np.cumsum(shares**2))[np.searchsorted(ages, self._ends, side="right")]
        return float(np.linalg.norm(own - expected))

    def mean_failures_limits(self, t: float, confidence: float = 0.9) -> Interval | None:
        """Two approximate one-sided limits. None before the first failure, or with one unit left."""
        level, mean, watched = check_confidence(confidence), self.mean_failures(t), int(self._watched(t))
        if watched < 2 or not mean:
            return None
        error = self.standard_error(t) * math.sqrt(watched / (watched - 1))
        reach = min(float(special.stdtrit(watched - 1, level)) * error / mean, 700)
        return Interval(mean * math.exp(-reach), mean * math.exp(reach))

    def _ages_to(self, t: float) -> Floats:
        if check_non_negative(t, "t") > self._ends[-1]:
            raise ValueError(f"t must be at most the age of the oldest unit ({self._ends[-1]:g}), not {t}")
        return self._ages[: np.searchsorted(self._ages, float(t), side="right")]

    def _watched(self, ages: Floats | float) -> NDArray[np.intp]:
        return np.asarray(self.units - np.searchsorted(self._ends, np.asarray(ages, dtype=float)))


def fit_fleet(failure_times_by_unit: Iterable[Iterable[float]], end_times: Iterable[float]) -> FleetFit:
    """Fit the power law to each unit's ages at failure, and the age to which it was watched.

    Crow, "Reliability Analysis for Complex, Repairable Systems". Include the units that never failed, and never
    give a unit's last failure as its end: both make the fleet look worse with age than it is.

    >>> fit = fit_fleet([[30, 80, 80], [], [55, 120], [80, 150, 190]], [100, 80, 120, 200])
    >>> round(fit.beta, 2), fit.mean_failures(120)
    (1.84, 1.75)
    """
    ages, owners, ends = _read(failure_times_by_unit, end_times)
    if not len(ages) or ages[0] == ends[-1]:
        raise NoFitError("No unit failed before the oldest one's last age, so ageing cannot be judged yet.")
    log_ends = np.log(ends) - math.log(ends[-1])
    shortfall = float(np.mean(np.log1p((ends[-1] - ages) / ages)))

    def score(beta: float) -> float:
        return 1 / beta - shortfall - float(special.softmax(beta * log_ends) @ log_ends)

    low = high = 1 / shortfall
    while score(high) > 0:
        low, high = high, 2 * high
    beta = optimize.brentq(score, low, high, xtol=1e-300) if high > low else high
    log_scale = math.log(len(ages)) - beta * math.log(ends[-1]) - special.logsumexp(beta * log_ends)
    # Given each unit's count, under a constant rate this is a sum of standard exponentials.
    spread = float(np.log(ends[owners] / ages).sum())
    trend = TrendTest(
        2 * spread, float(special.gammaincc(len(ages), spread)), float(special.gammainc(len(ages), spread))
    )
    scale = math.exp(log_scale) if log_scale < 709 else math.inf
    return FleetFit(beta, scale, len(ends), len(ages), trend, ages, owners, ends)


def _read(
    failure_times_by_unit: Iterable[Iterable[float]], end_times: Iterable[float]
) -> tuple[Floats, NDArray[np.intp], Floats]:
    name = "failure_times_by_unit"
    units = [
        check_sequence(unit, f"{name}[{index}]")
        for index, unit in enumerate(check_sequence(failure_times_by_unit, name))
    ]
    given = check_sequence(end_times, "end_times")
    check_same_length(failure_times_by_unit=units, end_times=given)
    if (size := max(len(units), sum(map(len, units)))) > MAX_FLEET_SIZE:
        raise TooLargeError(f"a fleet can have at most {MAX_FLEET_SIZE:,} units or failures, not {size:,}")
    ends = [check_positive(end, f"end_times[{index}]") for index, end in enumerate(given)]
    failures = []
    for place, index in enumerate(sorted(range(len(ends)), key=ends.__getitem__)):
        for time in units[index]:
            if (age := check_positive(time, f"{name}[{index}]")) > ends[index]:
                raise ValueError(
                    f"{name}[{index}] must not pass the unit's end ({ends[index]:g}), as {time} does"
                )
            failures.append((age, place))
    ages, owners = np.array(sorted(failures)).reshape(-1, 2).T
    return ages, owners.astype(np.intp), np.sort(ends)
