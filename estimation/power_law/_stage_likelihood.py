"""The likelihood of failure counts by stage, Poisson in test time or binomial in trials.

A stage from u to v expects θ ((v / T)^β − (u / T)^β) failures. The limits on any quantity are its extremes
over the likelihood-ratio region in (θ, β), which makes them profile-likelihood limits: approximate.
Counts are whole numbers, so limits and the trend test carry a continuity correction.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import optimize, special

from estimation._checks import TooLargeError, check_confidence
from estimation.power_law._model import check_enough_failures, check_time_range, scale_parameter
from estimation.power_law._results import FitTest, NoFitError, TrendTest

# Maps columns of ln θ and β to one row of values for each pair.
Quantity = Callable[[np.ndarray, np.ndarray], np.ndarray]

_MAX_STAGES = 10_000
_MAX_FAILURES = 10**9
_LOG_BETA_RANGE = 40.0
_OUTLINE = (1 - np.cos(np.linspace(0, np.pi, 257))) / 2
_LEAST_EXPECTED = 2.0


class StageLikelihood:
    def __init__(self, failures: Sequence[int], exposures: Sequence[float], *, binomial: bool) -> None:
        _check_stages(failures, exposures)
        used = np.array(exposures, dtype=float) > 0
        self._binomial = binomial
        self._failures = np.array(failures, dtype=float)[used]
        self._exposures = np.array(exposures, dtype=float)[used]
        self._successes = self._exposures - self._failures
        self.ends = np.cumsum(self._exposures)
        self.end = float(self.ends[-1])
        self.ages = np.log(self.ends / self.end)
        self._log_growth = np.concatenate([[np.inf], np.log1p(self._exposures[1:] / self.ends[:-1])])
        # Half a failure, in standard errors. The latest rate rests on about half of the count.
        rarer = min(self._failures.sum(), self._successes.sum()) if binomial else self._failures.sum()
        self._continuity = 0.5 / math.sqrt(rarer / 2)
        self._outlines: dict[float, tuple[np.ndarray, np.ndarray]] = {}

        grid = np.arange(-_LOG_BETA_RANGE, _LOG_BETA_RANGE + 1)
        best = int(self._profile(grid).argmax())
        if best in (0, len(grid) - 1):
            raise NoFitError("The stages differ too much in length for a growth curve to be fitted.")
        peak = optimize.minimize_scalar(
            lambda offset: -self._profile(np.array([grid[best] + offset]))[0],
            bounds=(-1, 1),
            method="bounded",
            options={"xatol": 1e-10},
        )
        self._log_beta, self._maximum = float(grid[best] + peak.x), -float(peak.fun)
        self.beta = math.exp(self._log_beta)
        self._log_theta = self._best_log_theta(self.log_rates(np.array([[self.beta]])))
        self.theta = math.exp(self._log_theta.item())
        self.scale = scale_parameter(self.theta, self.end, self.beta)

    def log_rates(self, beta: np.ndarray) -> np.ndarray:
        """ln of each stage's expected failures per unit of exposure, at θ = 1."""
        return beta * self.ages + np.log(-np.expm1(-beta * self._log_growth) / self._exposures)

    def log_rates_at(self, log_theta: np.ndarray, beta: np.ndarray) -> np.ndarray:
        return log_theta + self.log_rates(beta)

    def estimate(self, quantity: Quantity) -> np.ndarray:
        return quantity(self._log_theta, np.array([[self.beta]]))[0]

    def limits(self, quantity: Quantity, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The one-sided lower and upper limits."""
        z = float(special.ndtri(check_confidence(confidence))) + self._continuity
        if z not in self._outlines:
            self._outlines[z] = self._outline(z * z / 2)
        values = quantity(*self._outlines[z])
        least, greatest = values.min(axis=0), values.max(axis=0)
        return (least, greatest) if z >= 0 else (greatest, least)

    @cached_property
    def trend(self) -> TrendTest:
        """The signed root of the likelihood ratio against β = 1; negative under growth."""
        drop = max(self._maximum - self._profile(np.zeros(1))[0], 0)
        root = math.copysign(math.sqrt(2 * drop), self._log_beta)
        return TrendTest(root, *special.ndtr([self._continuity + root, self._continuity - root]).tolist())

    @cached_property
    def fit_test(self) -> FitTest | None:
        """Pearson's test, with neighbouring stages pooled until each group expects enough of each outcome."""
        rates = np.exp(self.estimate(self.log_rates_at))
        expected = rates * self._exposures
        spared = self._exposures - expected if self._binomial else np.full_like(expected, np.inf)
        starts, start = [], 0
        for stop in range(1, len(expected) + 1):
            if min(expected[start:stop].sum(), spared[start:stop].sum()) >= _LEAST_EXPECTED:
                starts.append(start)
                start = stop
        freedom = len(starts) - 2
        if freedom < 1:
            return None
        variance = expected * (1 - rates) if self._binomial else expected
        residuals = np.add.reduceat(self._failures - expected, starts)
        statistic = float((residuals**2 / np.maximum(np.add.reduceat(variance, starts), 1e-12)).sum())
        return FitTest(statistic, float(special.chdtrc(freedom, statistic)), freedom)

    def _log_likelihood(self, log_rates: np.ndarray) -> np.ndarray:
        rates = np.exp(log_rates)
        if self._binomial:
            rest = special.xlog1py(self._successes, -np.minimum(rates, 1)).sum(axis=1)
        else:
            rest = -(rates @ self._exposures)
        return log_rates @ self._failures + rest

    def _best_log_theta(self, log_rates: np.ndarray) -> np.ndarray:
        total = self._failures.sum()
        if not self._binomial:
            return np.full((len(log_rates), 1), math.log(total))
        # The score is concave and falling in θ, so Newton's method converges from this bound on its root.
        rates = np.exp(log_rates)
        theta = 1 / (rates * (1 + self._successes / total)).max(axis=1, keepdims=True)
        for _ in range(60):
            passing = np.maximum(1 - theta * rates, 1e-100)
            terms = self._successes * rates / passing
            excess = np.maximum(theta * terms.sum(axis=1, keepdims=True) - total, 0)
            step = excess / np.maximum((terms / passing).sum(axis=1, keepdims=True), 1e-300)
            theta -= step
            if (step <= 1e-9 * theta).all():
                break
        return np.log(theta)

    def _profile(self, log_betas: np.ndarray) -> np.ndarray:
        log_rates = self.log_rates(np.exp(log_betas)[:, None])
        return self._log_likelihood(self._best_log_theta(log_rates) + log_rates)

    def _outline(self, drop: float) -> tuple[np.ndarray, np.ndarray]:
        """ln θ and β around the edge of the region whose log-likelihood is within `drop` of the maximum."""
        level = self._maximum - drop

        def edge(direction: int) -> float:
            def above_level(distance: float) -> float:
                return self._profile(np.array([self._log_beta + direction * distance]))[0] - level

            near, far = 0.0, 0.5
            while above_level(far) > 0 and far < _LOG_BETA_RANGE:
                near, far = far, 2 * far
            crosses = above_level(near) > 0 >= above_level(far)
            return self._log_beta + direction * (optimize.brentq(above_level, near, far) if crosses else near)

        low, high = edge(-1), edge(1)
        betas = np.exp(np.tile(low + (high - low) * _OUTLINE, 2))[:, None]
        log_rates = self.log_rates(betas)
        inside = self._best_log_theta(log_rates)
        outside = inside + np.repeat([-1, 1], len(_OUTLINE))[:, None] * (2 + drop)
        if self._binomial:  # No stage can fail with a probability above 1.
            outside = np.minimum(outside, -log_rates.max(axis=1, keepdims=True))
        for _ in range(32):
            middle = (inside + outside) / 2
            within = self._log_likelihood(middle + log_rates)[:, None] >= level
            inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
        return inside, betas


def _check_stages(failures: Sequence[int], exposures: Sequence[float]) -> None:
    if len(failures) > _MAX_STAGES:
        raise TooLargeError(f"there must be at most {_MAX_STAGES:,} stages, not {len(failures):,}")
    if sum(failures) > _MAX_FAILURES:
        raise TooLargeError(f"failures must total at most {_MAX_FAILURES:,}, not {sum(failures):,}")
    for number, (count, exposure) in enumerate(zip(failures, exposures, strict=True), start=1):
        if count and not exposure:
            raise NoFitError(f"Stage {number} has failures but no test time.")
    check_enough_failures(sum(failures))
    counts = [count for count, exposure in zip(failures, exposures, strict=True) if exposure]
    check_time_range(min(filter(None, exposures)), sum(exposures))
    if len(counts) == 1:
        raise NoFitError("Only one stage has test data. A growth curve needs at least two.")
    if not any(counts[1:]):
        raise NoFitError(
            "All the failures are in the first stage, so the rate of growth cannot be estimated yet."
        )
    if not any(counts[:-1]):
        raise NoFitError("All the failures are in the latest stage, so no growth curve fits them.")
