"""The exponential model, and the Weibull of assumed shape: an exponential in a power of time."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

from estimation.life._families import EXTREME_VALUE
from estimation.life._inspected_rate import InspectedRate
from estimation.life._model import Kind, Model
from estimation.life._numerics import exp
from estimation.life.sample import Array, NoAnswerError, Sample


class KnownShape(Model):
    """Works in `expected`, the number of failures that the true model expects of this sample's exposure."""

    def __init__(self, sample: Sample, shape: float | None) -> None:
        self.sample, self.shape, self.failures = sample, shape or 1.0, sample.failed_units
        self.parameters = ("mean",) if shape is None else ("characteristic_life",)
        exact, found = sample.failures.units, sample.intervals
        lows = np.maximum(found.lows, 0)
        worked = np.concatenate([sample.failures.values, sample.suspensions.values, lows])
        if (longest := worked.max()) <= 0:
            seen = "No unit was ever seen working" if found.units else "Every time is 0"
            raise NoAnswerError(f"{seen}, so the sample holds no running time to judge from.")
        exposure = (worked / longest) ** self.shape @ sample.counts
        self._log_unit = math.log(longest) + math.log(exposure) / self.shape
        log_times = special.xlogy(self.shape - 1, sample.failures.values) @ sample.failures.counts
        self._inspected: InspectedRate | None = None
        if found.units:
            unseen = np.log(-np.expm1(self.shape * special.log1p((lows - found.values) / found.values)))
            widths = self.shape * (np.log(found.values) - self._log_unit) + unseen
            self._inspected = InspectedRate(exact, widths, found.counts)
            self._best, peak = self._inspected.best, self._inspected.log_likelihood
        else:
            self._best, peak = exact, special.xlogy(exact, exact) - exact
        self.log_likelihood = float(
            peak + exact * (math.log(self.shape) - self.shape * self._log_unit) + log_times
        )
        if shape is None:
            self.notes = ("The exponential model assumes that units do not wear out.",)
        else:
            self.notes = (
                f"The shape {shape:g} is assumed, not estimated. The limits hold only if it is right.",
            )
        if not self.failures:
            self.notes += ("No unit failed, so the data give a lower limit on life but no best estimate.",)

    def estimate(self, measure: str, at: Any) -> float:
        return self._value(measure, at, self._best)

    def limit(self, measure: str, at: Any, confidence: float, upper: bool, method: str) -> float:
        if measure == "within" and at[0] > 0:
            return self._band_limit(at, 1 - confidence if upper else confidence)
        if upper == (measure in ("failure_rate", "within")):
            # A test that did not stop at a failure might have been about to see one more.
            one_more = not self.sample.supports_exact_limits
            return self._value(measure, at, self._quantile(confidence, one_more))
        return self._value(measure, at, self._quantile(1 - confidence) if self.failures else 0)

    def kind(self, measure: str, at: Any, method: str) -> Kind:
        if not self.sample.supports_exact_limits and self.failures:
            return "approximate"
        return "bayes" if measure == "within" and at[0] > 0 else "exact"

    def survival(self, times: Array) -> Array:
        return np.exp(-self._best * np.array([self._exposure(time) for time in times]))

    def _quantile(self, level: float, one_more: bool = False) -> float:
        if self._inspected:
            return self._inspected.quantile(level, flat=one_more)
        return float(special.gammaincinv(self.failures + one_more, level))

    def _exposure(self, time: float) -> float:
        return exp(self.shape * (math.log(time) - self._log_unit)) if time > 0 else 0.0

    def _reliability(self, time: float, expected: float) -> float:
        return math.exp(-expected * self._exposure(time)) if expected else 1.0

    def _value(self, measure: str, at: Any, expected: float) -> float:
        shape, expected = self.shape, float(expected)
        log_life = self._log_unit - math.log(expected) / shape if expected else math.inf
        match measure:
            case "life":
                return exp(log_life + math.log(-math.log(at)) / shape)
            case "reliability":
                return self._reliability(at, expected)
            case "within":
                return self._reliability(at[0], expected) - self._reliability(at[1], expected)
            case "mean":
                return exp(log_life + math.lgamma(1 + 1 / shape))
            case "characteristic_life":
                return exp(log_life)
            case "failure_rate" if shape == 1:
                return exp(-log_life)
            case "failure_rate":
                if at is None or at <= 0:
                    raise ValueError(f"failure_rate needs a time greater than 0 under this model, not {at}")
                return shape * exp((shape - 1) * math.log(at) - shape * log_life)
            case "variation":
                return EXTREME_VALUE.variation_of_exp(1 / shape)
            case "shape":
                return shape
        raise NoAnswerError(f"This model has one parameter, and no {measure}.")

    def _band_limit(self, band: tuple[float, float], mass: float) -> float:
        """The fraction in the band peaks at one failure rate: cut off the posterior `mass` around that."""
        if not self.failures:
            raise NoAnswerError("No unit failed, so the data cannot show how many fail between two times.")

        def inside(level: float) -> float:
            level = min(max(level, 1e-300), 1 - 1e-16)
            return self._value("within", band, self._quantile(level))

        def imbalance(start: float) -> float:
            return inside(start) - inside(start + mass)

        if imbalance(0) >= 0:
            return inside(mass)
        if imbalance(1 - mass) <= 0:
            return inside(1 - mass)
        start = optimize.brentq(imbalance, 0, 1 - mass, xtol=1e-15)
        return inside(start if start > 1 - mass - start else start + mass)
