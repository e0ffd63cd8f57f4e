"""The two laws of a stage's failure count, behind one interface.

Both are indexed by a *hazard* between 0 and infinity: 1 / MTBF for timed stages, and -ln(reliability) for
pass/fail stages, which keeps full precision near reliability 0 and 1 alike. Under either law a run of stages
with c failures in exposure W has a probability proportional to odds**c * exp(-hazard * W).
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


class Model(ABC):
    @abstractmethod
    def value(self, hazard: float) -> float:
        """The reliability or MTBF that a hazard stands for."""

    @abstractmethod
    def hazard(self, value: float) -> float:
        """The inverse of `value`."""

    @abstractmethod
    def estimate(self, failures: int, exposure: Fraction) -> float:
        """The observed reliability or MTBF."""

    @abstractmethod
    def moments(self, hazard: float) -> tuple[float, float]:
        """The mean and variance of the failures in one unit of exposure."""

    @abstractmethod
    def odds(self, hazard: float) -> float:
        """The factor by which one more failure multiplies the probability of a run."""

    @abstractmethod
    def hazard_at(self, log_odds: Floats) -> Floats:
        """The inverse of ln(`odds`)."""

    @abstractmethod
    def most_failures(self, exposure: float) -> float:
        """The greatest count that can occur."""

    @abstractmethod
    def step_ratios(self, counts: Floats, exposure: float) -> Floats:
        """P(count + 1) / P(count), at odds of 1."""

    @abstractmethod
    def cdf(self, failures: ArrayLike, exposure: ArrayLike, hazard: float) -> Floats:
        """The probability of at most so many failures; 0 for a negative count."""

    @abstractmethod
    def upper_limit(self, failures: ArrayLike, exposure: ArrayLike, alpha: float) -> Floats:
        """The classical limit: the hazard at which `cdf` equals alpha."""


class Binomial(Model):
    def value(self, hazard: float) -> float:
        return math.exp(-hazard)

    def hazard(self, value: float) -> float:
        return -math.log(value) if value else math.inf

    def estimate(self, failures: int, exposure: Fraction) -> float:
        return float(1 - failures / exposure)

    def moments(self, hazard: float) -> tuple[float, float]:
        mean = -math.expm1(-hazard)
        return mean, mean * math.exp(-hazard)

    def odds(self, hazard: float) -> float:
        return math.expm1(hazard)

    def hazard_at(self, log_odds: Floats) -> Floats:
        return np.logaddexp(0, log_odds)

    def most_failures(self, exposure: float) -> float:
        return exposure

    def step_ratios(self, counts: Floats, exposure: float) -> Floats:
        return (exposure - counts) / (counts + 1)

    def cdf(self, failures: ArrayLike, exposure: ArrayLike, hazard: float) -> Floats:
        counts = np.asarray(failures, dtype=float)
        successes = np.asarray(exposure, dtype=float) - counts
        if hazard < 1:
            chance = special.betaincc(counts + 1, successes, -math.expm1(-hazard))
        else:
            chance = special.betainc(successes, counts + 1, math.exp(-hazard))
        return np.where(counts < 0, 0.0, np.where(successes <= 0, 1.0, chance))

    def upper_limit(self, failures: ArrayLike, exposure: ArrayLike, alpha: float) -> Floats:
        counts, trials = np.asarray(failures, dtype=float), np.asarray(exposure, dtype=float)
        successes = trials - counts
        # Invert for whichever of the two probabilities is the small one.
        rare = counts < successes
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-special.betainccinv(counts + 1, successes, alpha))
            if not rare.all():
                hazard = np.where(rare, hazard, -np.log(special.betaincinv(successes, counts + 1, alpha)))
        return np.where(successes > 0, hazard, np.inf)


class Poisson(Model):
    def value(self, hazard: float) -> float:
        return 1 / hazard

    def hazard(self, value: float) -> float:
        return 1 / value

    def estimate(self, failures: int, exposure: Fraction) -> float:
        return float(exposure / failures) if failures else math.inf

    def moments(self, hazard: float) -> tuple[float, float]:
        return hazard, hazard

    def odds(self, hazard: float) -> float:
        return hazard

    def hazard_at(self, log_odds: Floats) -> Floats:
        return np.exp(log_odds)

    def most_failures(self, exposure: float) -> float:
        return math.inf

    def step_ratios(self, counts: Floats, exposure: float) -> Floats:
        return exposure / (counts + 1)

    def cdf(self, failures: ArrayLike, exposure: ArrayLike, hazard: float) -> Floats:
        counts = np.asarray(failures, dtype=float)
        return np.where(counts < 0, 0.0, special.gammaincc(counts + 1, hazard * np.asarray(exposure)))

    def upper_limit(self, failures: ArrayLike, exposure: ArrayLike, alpha: float) -> Floats:
        return special.gammainccinv(np.asarray(failures) + 1, alpha) / np.asarray(exposure, dtype=float)


BINOMIAL = Binomial()
POISSON = Poisson()


def likely_counts(mean: float, variance: float, cutoff: float) -> tuple[int, int]:
    """The counts beyond which each tail holds less than `cutoff`, by Bernstein's inequality."""
    depth = -math.log(cutoff)
    reach = depth / 3 + math.sqrt(depth**2 / 9 + 2 * depth * variance)
    return max(0, math.floor(mean - reach)), math.ceil(mean + reach)


def law_from_ratios(ratios: Floats) -> Floats:
    """Probabilities from the ratios of neighbours. Unlike log-gammas, it loses no digits to huge samples."""
    logs = np.zeros(len(ratios) + 1)
    np.log(ratios).cumsum(out=logs[1:])
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()
