"""The two-parameter exponential (threshold μ, scale θ), and its left-truncated form, in which μ ≥ 0.

After Zhou and others, Reliability Statistical Analysis, chapters 1 and 2. With r failures of n, first failure
t1 and running time s after it, s/θ is Gamma(r − 1) and n (t1 − μ)/θ is an independent standard exponential.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from estimation.life._model import Kind, Model
from estimation.life._numerics import gauss_panels, quantile
from estimation.life.sample import Array, NoAnswerError, Sample

_HALVINGS = 0.5 ** np.arange(36)
_AROUND_KINK = np.concatenate([-_HALVINGS, [0], _HALVINGS])


class Threshold(Model):
    parameters = ("location", "scale")
    methods = ("classical", "fiducial", "bayes")

    def __init__(self, sample: Sample, truncated: bool) -> None:
        sample.require_spread()
        self.sample, self.truncated = sample, truncated
        self.failures, self.first = sample.failures.units, float(sample.failures.values[0])
        running = sample.values >= self.first
        self.units = round(sample.counts[running].sum())
        self.exposure = float((sample.values[running] - self.first) @ sample.counts[running])
        self.log_likelihood = -self.failures * (math.log(self.exposure / self.failures) + 1)
        if not running.all():
            self.notes = ("This model leaves out the units that were suspended before the first failure.",)

    def estimate(self, measure: str, at: Any) -> float:
        scale = self.exposure / self.failures
        match measure:
            case "location" | "life" | "mean":
                return self.first + scale * cumulative_hazard(measure, at)
            case "scale":
                return scale
            case "failure_rate":
                return 1 / scale if at is None or at >= self.first else 0.0
            case "reliability":
                return math.exp(-max(at - self.first, 0) / scale)
            case "variation" if self.first + scale > 0:
                return scale / (self.first + scale)
        wanted = {"within": "fraction inside a band", "variation": "coefficient of variation here"}
        name = wanted.get(measure, measure.replace("_", " "))
        raise NoAnswerError(f"The two-parameter exponential model gives no {name}. Try another model.")

    def limit(self, measure: str, at: Any, confidence: float, upper: bool, method: str) -> float:
        if self.truncated and method == "fiducial":
            raise NoAnswerError("No fiducial limit exists when the threshold cannot be negative.")
        restricted = self.truncated and method == "bayes"
        if restricted:
            self.require_room()
        posterior = _Posterior(self, restricted)
        level = confidence if upper else 1 - confidence
        match measure:
            case "scale":
                return self.exposure / posterior.rate(1 - level)
            case "failure_rate":
                may_be_zero = at is not None and at < self.first and not upper
                return 0.0 if may_be_zero else posterior.rate(level) / self.exposure
            case "reliability":
                if self.truncated and at <= 0:
                    return 1.0
                return math.exp(-max(posterior.hazard(at / self.exposure, 1 - level), 0))
            case "variation":
                mean_in_scales = 1 - posterior.hazard(0.0, level)
                variation = 1 / mean_in_scales if mean_in_scales > 0 else math.inf
                return min(variation, 1.0) if self.truncated else variation
            case "mean" if method != "classical" and not self.truncated:
                return self.exposure * posterior.mean_above_zero(level)
        life = self.exposure * posterior.life(cumulative_hazard(measure, at), level)
        return max(life, 0.0) if self.truncated else life

    def kind(self, measure: str, at: Any, method: str) -> Kind:
        before_first = measure == "failure_rate" and at is not None and at < self.first
        if before_first or not self.sample.supports_exact_limits:
            return "approximate"
        is_classical = method == "classical" or (not self.truncated and measure != "mean")
        return "exact" if is_classical else "bayes"

    def survival(self, times: Array) -> Array:
        return np.exp(-np.maximum(times - self.first, 0) * self.failures / self.exposure)

    def require_room(self) -> None:
        if self.first <= 0:
            raise NoAnswerError(
                "The first failure leaves no room for a threshold. Use the exponential model."
            )


def cumulative_hazard(measure: str, at: Any) -> float:
    """The k for which the measure is μ + kθ."""
    return -math.log(at) if measure == "life" else float(measure == "mean")


class _Posterior:
    """In units of the running time s. μ is integrated in closed form, and ln(1/θ) by quadrature."""

    def __init__(self, model: Threshold, restricted: bool) -> None:
        self._units, self._shape, self._restricted = model.units, model.failures - 1, restricted
        self._first = model.first / model.exposure
        low, high = special.gammaincinv(self._shape, 1e-15), special.gammainccinv(self._shape + 1, 1e-15)
        self._edges = np.linspace(math.log(low), math.log(high), 49)
        self._step = self._shape**-0.5
        self._total = self._mass(lambda scale: self._first, ())

    def rate(self, level: float) -> float:
        if not self._restricted:
            return float(special.gammaincinv(self._shape, level))

        def cdf(log_rate: float) -> float:
            cut = math.exp(-log_rate)
            return self._mass(lambda scale: np.where(scale > cut, self._first, -np.inf), [cut]) / self._total

        return math.exp(quantile(cdf, level, math.log(self._shape), self._step))

    def life(self, hazard: float, level: float) -> float:
        step = (hazard * self._step + 1 / self._units) / self._shape
        if self._restricted:
            step = min(step, hazard + self._first)
        guess = hazard / self._shape
        return self._first + quantile(
            lambda gap: self._life_cdf(self._first + gap, hazard), level, guess, step
        )

    def hazard(self, time: float, level: float) -> float:
        """A quantile of (time − μ)/θ, which is negative before the threshold."""
        guess = min(max((time - self._first) * self._shape, -1e15), 1e15)
        step = abs(guess) * self._step + 1 / self._units
        return quantile(lambda hazard: 1 - self._life_cdf(time, hazard), level, guess, step)

    def mean_above_zero(self, level: float) -> float:
        """A quantile of the integral of R(t) over t > 0: μ + θ, or θ exp(μ/θ) if μ is negative."""

        def cdf(log_mean: float) -> float:
            mean = math.exp(min(max(log_mean, -600), 600))

            def threshold(scale: Array) -> Array:
                return np.where(scale <= mean, mean - scale, scale * (log_mean - np.log(scale)))

            return self._mass(threshold, [mean, mean - self._first]) / self._total

        if self._first < 0:
            raise NoAnswerError("The mean life has no meaning when a unit failed before time 0.")
        share = 1 / (1 + self._first * self._shape)
        return math.exp(quantile(cdf, level, math.log(self._first + 1 / self._shape), share * self._step))

    def _life_cdf(self, time: float, hazard: float) -> float:
        kinks = [(time - self._first) / hazard, time / hazard] if hazard else []
        return self._mass(lambda scale: time - hazard * scale, kinks) / self._total

    def _mass(self, threshold: Callable[[Array], Any], kinks: Sequence[float]) -> float:
        """The unnormalised P(μ ≤ threshold(θ)). Panels shrink towards each θ at which the integrand bends."""
        graded = [self._step * _AROUND_KINK - math.log(kink) for kink in kinks if 0 < kink < math.inf]
        edges = np.unique(np.clip(np.concatenate([self._edges, *graded]), self._edges[0], self._edges[-1]))
        log_rate, weights = gauss_panels(edges, 8)
        rate, centred = np.exp(log_rate), log_rate - math.log(self._shape)
        bound = np.minimum(threshold(1 / rate), self._first)
        chance = np.exp(self._units * rate * (bound - self._first))
        if self._restricted:
            chance *= -np.expm1(-self._units * rate * np.maximum(bound, 0))
        return float(weights @ (chance * np.exp(self._shape * (centred - np.expm1(centred)))))
