"""Measures of the location-scale and log-location-scale models, each as an event in the posterior."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from estimation.life._families import LOCATION_SCALE_MODELS, NORMAL, Values
from estimation.life._likelihood import Likelihood
from estimation.life._model import Kind, Model
from estimation.life._numerics import exp, quantile
from estimation.life._posterior import Posterior
from estimation.life.sample import Array, Group, Intervals, NoAnswerError, Sample

_FARTHEST = 1e15  # in fitted scales; no confidence that the quadrature resolves reaches so far
_LARGEST_LOG_ODDS = 30.0
_TAIL_SPLITS = np.sinh(np.linspace(-4.5, 4.5, 4001))


@dataclass(frozen=True)
class Quantity:
    """A measure, as a monotone function `value` of a key that is convenient to search over.

    `key` takes the standardised μ and σ, and `cdf` is the key's posterior distribution function.
    """

    key: Callable[[float, float], float]
    cdf: Callable[[float], float]
    value: Callable[[float], float]
    rising: bool = True


class LocationScale(Model):
    def __init__(self, sample: Sample, model: str) -> None:
        self.sample = sample
        self.family, self.logarithmic = LOCATION_SCALE_MODELS[model]
        sample.require_spread()
        failures, suspensions, found = sample.failures, sample.suspensions, sample.intervals
        jacobian = 0.0
        self.parameters = ("location", "scale")
        if self.logarithmic:
            failures, suspensions = (Group(np.log(g.values), g.counts) for g in (failures, suspensions))
            lows = np.log(found.lows, out=found.lows.copy(), where=found.lows > 0)
            found = Intervals(np.log(found.values), found.counts, lows)
            jacobian = float(failures.values @ failures.counts)
            if self.family is not NORMAL:
                self.parameters = ("characteristic_life", "shape")
        likelihood = Likelihood(self.family, failures, suspensions, found)
        self.location, self.scale = likelihood.maximum()
        self.likelihood = likelihood.standardised(self.location, self.scale)
        kernel = self.likelihood.log_kernel(0.0, 1.0)
        self.log_likelihood = float(kernel - failures.units * math.log(self.scale) - jacobian)

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.likelihood)

    def estimate(self, measure: str, at: Any) -> float:
        quantity = self.quantity(measure, at)
        return float(quantity.value(quantity.key(0.0, 1.0)))

    def limit(self, measure: str, at: Any, confidence: float, upper: bool, method: str) -> float:
        quantity = self.quantity(measure, at)
        level = confidence if upper == quantity.rising else 1 - confidence
        guess = min(max(float(quantity.key(0.0, 1.0)), -1e3), 1e3)
        step = (1 + abs(guess)) / math.sqrt(self.posterior.failures)
        return float(quantity.value(quantile(quantity.cdf, level, guess, step)))

    def kind(self, measure: str, at: Any, method: str) -> Kind:
        if not self.sample.supports_exact_limits:
            return "approximate"
        has_pivot = measure not in ("failure_rate", "within") and not (measure == "mean" and self.logarithmic)
        return "exact" if has_pivot else "bayes"

    def survival(self, times: Array) -> Array:
        values = np.log(times) if self.logarithmic else times
        return np.exp(self.family.log_survival((values - self.location) / self.scale))

    def quantity(self, measure: str, at: Any) -> Quantity:
        match measure:
            case "life":
                return self._percentile(self.family.at_survival(at))
            case "reliability":
                return self._reliability(at)
            case "within":
                return self._within(*at)
            case "mean":
                return self._log_mean() if self.logarithmic else self._percentile(self.family.mean)
            case "failure_rate":
                return self._failure_rate(at)
            case "variation":
                return self._of_scale(self.family.variation_of_exp) if self.logarithmic else self._variation()
            case "location":
                return replace(self._percentile(0.0), value=lambda key: self.location + self.scale * key)
            case "scale":
                return self._of_scale(float)
            case "characteristic_life" if self.logarithmic:
                return self._percentile(0.0)
            case "shape" if self.logarithmic:
                return replace(self._of_scale(lambda scale: 1 / scale), rising=False)
        raise NoAnswerError(f"This model has no {measure.replace('_', ' ')}.")

    def _standard(self, time: float) -> float:
        if self.logarithmic and time <= 0:
            return -_FARTHEST
        value = math.log(time) if self.logarithmic else time
        return min(max((value - self.location) / self.scale, -_FARTHEST), _FARTHEST)

    def _time(self, standard: float) -> float:
        value = self.location + self.scale * standard
        return exp(value) if self.logarithmic else value

    def _cdf(self, boundary: Callable[[float, Array], Values]) -> Callable[[float], float]:
        """For a key that rises with μ, from the μ/σ at which it takes a given value for a given σ."""
        return lambda key: self.posterior.probability(lambda scale: boundary(key, scale))

    def _percentile(self, z: float) -> Quantity:
        return Quantity(
            lambda location, scale: location + scale * z,
            self._cdf(lambda key, scale: key / scale - z),
            self._time,
        )

    def _reliability(self, time: float) -> Quantity:
        point = self._standard(time)
        return Quantity(
            lambda location, scale: (location - point) / scale,
            self._cdf(lambda key, scale: key + point / scale),
            lambda key: self.family.survival(-key),
        )

    def _of_scale(self, function: Callable[[float], float]) -> Quantity:
        return Quantity(
            lambda location, scale: math.log(scale),
            lambda key: self.posterior.log_scale_cdf(key),
            lambda key: function(self.scale * math.exp(key)),
        )

    def _log_mean(self) -> Quantity:
        def excess(scale: Values) -> Values:
            return self.family.log_moment(self.scale * scale) / self.scale

        return Quantity(
            lambda location, scale: location + excess(scale),
            self._cdf(lambda key, scale: (key - excess(scale)) / scale),
            self._time,
        )

    def _variation(self) -> Quantity:
        """Deviation over mean depends on μ/σ alone, as the reliability at 0 does."""
        family = self.family
        if self.location / self.scale + family.mean <= 0:
            raise NoAnswerError("The coefficient of variation has no meaning unless the mean is above 0.")
        return replace(
            self._reliability(0.0),
            value=lambda key: family.deviation / (key + family.mean) if key + family.mean > 0 else math.inf,
            rising=False,
        )

    def _failure_rate(self, time: float | None) -> Quantity:
        if time is None:
            raise ValueError("failure_rate needs a time under this model, not None")
        if self.logarithmic and time <= 0:
            raise ValueError(f"time must be greater than 0 for a failure rate under this model, not {time}")
        point, family = self._standard(time), self.family
        log_unit = math.log(self.scale) + (math.log(time) if self.logarithmic else 0)
        return Quantity(
            lambda location, scale: math.log(scale) - float(family.log_hazard((point - location) / scale)),
            self._cdf(lambda key, scale: point / scale - family.at_log_hazard(np.log(scale) - key)),
            lambda key: exp(-key - log_unit),
            rising=False,
        )

    def _within(self, low_time: float, high_time: float) -> Quantity:
        """The key is the log odds of lying inside the band."""
        low, high, family = self._standard(low_time), self._standard(high_time), self.family

        def log_odds(location: float, scale: float) -> float:
            inside = family.survival((low - location) / scale) - family.survival((high - location) / scale)
            return float(np.clip(special.logit(max(inside, 0.0)), -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS))

        def cdf(key: float) -> float:
            if abs(key) >= _LARGEST_LOG_ODDS or high == low:
                return float(key > -_LARGEST_LOG_ODDS)
            return 1 - self._chance_band_holds(low, high, special.expit(key), special.expit(-key))

        def value(key: float) -> float:
            return special.expit(key) if key > 1 - _LARGEST_LOG_ODDS else 0.0

        return Quantity(log_odds, cdf, value)

    def _chance_band_holds(self, low: float, high: float, inside: float, outside: float) -> float:
        """P(the band holds at least the fraction `inside`).

        Each split of `outside` between the two tails gives a band in z that holds just that much. For a
        given σ two of them are as wide as ours, and μ must lie between the two positions that they imply.
        """
        family = self.family
        left, right = outside * special.expit(_TAIL_SPLITS), outside * special.expit(-_TAIL_SPLITS)
        with np.errstate(divide="ignore", invalid="ignore"):  # in the branches that are not taken
            starts = np.where(left < 0.5, family.at_fraction(left), family.at_survival(right + inside))
            ends = np.where(right < 0.5, family.at_survival(right), family.at_fraction(left + inside))
        widths = np.subtract(ends, starts)
        best = int(widths.argmin())
        slack = np.sqrt(widths - widths[best])  # the positions are smooth in this, even at the narrowest

        def spare(scale: Array) -> Array:
            return np.sqrt(np.maximum((high - low) / scale - widths[best], 0))

        def highest(scale: Array) -> Array:
            return high / scale - np.interp(spare(scale), slack[best::-1], ends[best::-1])

        def lowest(scale: Array) -> Array:
            return low / scale - np.interp(spare(scale), slack[best:], starts[best:])

        widest = math.log((high - low) / widths[best])
        return self.posterior.probability(highest, widest) - self.posterior.probability(lowest, widest)
