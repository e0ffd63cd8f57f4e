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

# A reliability of 1e-43 is below the limit of any supported pass/fail stage with a success.
_BEYOND_ANY_LIMIT = 100.0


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
        chance = _binomial_cdf(counts, successes, hazard)
        return np.where(counts < 0, 0.0, np.where(successes <= 0, 1.0, chance))

    def upper_limit(self, failures: ArrayLike, exposure: ArrayLike, alpha: float) -> Floats:
        if isinstance(failures, int) and isinstance(exposure, float):
            return np.array(_binomial_upper_limit(float(failures), float(exposure), alpha))
        pairs = np.broadcast(failures, exposure)
        limits = [_binomial_upper_limit(float(count), float(trials), alpha) for count, trials in pairs]
        return np.array(limits).reshape(pairs.shape)


def _binomial_cdf(failures: float | Floats, successes: float | Floats, hazard: float) -> Floats:
    # Pass whichever of the two probabilities is the small one, so that none of its digits is lost.
    if hazard < 1:
        return special.betaincc(failures + 1, successes, -math.expm1(-hazard))
    return special.betainc(successes, failures + 1, math.exp(-hazard))


def _binomial_upper_limit(failures: float, trials: float, alpha: float) -> float:
    """Clopper-Pearson by Newton's method. SciPy's beta quantile can be far off from a million trials on."""
    successes = trials - failures
    if not successes:
        return math.inf
    if not failures:
        return -math.log(alpha) / trials
    # The limit is a quantile of an exponential order statistic. Start from a gamma law with its moments.
    mean = math.log1p((failures + 1) / (successes - 0.5))
    scale = (failures + 1) / ((successes - 0.5) * (trials + 0.5)) / mean
    hazard = scale * float(special.gammainccinv(mean / scale, alpha))
    log_beta = float(special.betaln(failures + 1, successes))
    low, high = 0.0, _BEYOND_ANY_LIMIT
    while high - low > 1e-15 * high:
        if not low < hazard < high:
            hazard = (low + high) / 2
        tail = float(_binomial_cdf(failures, successes, hazard))
        low, high = (hazard, high) if tail > alpha else (low, hazard)
        if 1e-200 < tail < 1:  # elsewhere the slope is lost, and the next round bisects
            log_density = failures * math.log(-math.expm1(-hazard)) - successes * hazard - log_beta
            step = math.log(tail / alpha) * math.exp(math.log(tail) - log_density)
            hazard += step
            if abs(step) < 1e-11 * hazard:
                return hazard
    return high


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
