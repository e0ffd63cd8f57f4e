"""Thousands of small location-scale samples at once: their fits, and their posteriors on a lattice.

A limit holds when the posterior probability on its side of the true value is within the confidence, so
coverage needs no root search. z = slope × value − shift, as in the library.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from estimation.life._families import Family

Key = Callable[[np.ndarray, np.ndarray], np.ndarray]  # a rising function of a measure, from μ and σ

_POINTS, _STRIDE = 1597, 987  # successive Fibonacci numbers
_LEVELS = (np.array([np.arange(_POINTS), np.arange(_POINTS) * _STRIDE % _POINTS]) + 0.5) / _POINTS
_SCORES, _LOG_AREAS = special.logit(_LEVELS), -np.log(_LEVELS * (1 - _LEVELS)).sum(axis=0)


class Batch:
    """One sample a row, in rising order, with any suspensions at the last value."""

    def __init__(self, family: Family, values: np.ndarray, failed: np.ndarray) -> None:
        self.family, self.failed, self.failures = family, failed, failed.sum(axis=1)
        self.origin, self.unit = values[:, -1], values[:, -1] - values[:, 0]
        self.values = (values - self.origin[:, None]) / self.unit[:, None]
        peak = np.tile([0.0, 1.0], (len(values), 1))
        for _ in range(100):
            gradient, information = self._derivatives(peak)
            step = np.linalg.solve(information, gradient[..., None])[..., 0]
            decrement = np.sqrt((gradient * step).sum(axis=1, keepdims=True))
            peak += step / (1 + decrement)
            if decrement.max() < 1e-8:
                break
        else:
            raise RuntimeError("a fit did not converge")
        self.shift, self.slope, self.covariance = *peak.T, np.linalg.inv(information)

    def fisher_limits(self, key: Key, score: float) -> np.ndarray:
        """The estimate of the key plus `score` delta-method standard errors."""

        def at(shift: np.ndarray, slope: np.ndarray) -> np.ndarray:
            return key(self.origin + self.unit * shift / slope, self.unit / slope)

        peak, step = at(self.shift, self.slope), 1e-6
        moved = np.array([at(self.shift + step, self.slope), at(self.shift, self.slope + step)])
        gradient = np.where(np.isinf(moved), 0, moved - np.nan_to_num(peak)) / step
        return peak + score * np.sqrt(np.einsum("is,sij,js->s", gradient, self.covariance, gradient))

    def posterior_below(self, keys: list[Key], truths: list[float]) -> np.ndarray:
        """For each sample and key, the posterior probability that the key is below its true value."""
        below = np.empty((len(self.values), len(keys)))
        for row, (values, failures) in enumerate(zip(self.values, self.failures, strict=True)):
            (variance, cross), (_, slope_variance) = self.covariance[row]
            log_ratio = (0.65 * _SCORES[0] - 0.6 / failures**0.5) / (failures - 1.3) ** 0.5
            slope, tilt = self.slope[row] * np.exp(log_ratio), cross / slope_variance
            spread = 0.65 * np.sqrt(variance - tilt * cross)
            shift = self.shift[row] + tilt * (slope - self.slope[row]) + spread * _SCORES[1]
            log_weights = self.family.log_density(values[:failures, None] * slope - shift).sum(axis=0)
            log_weights += (len(values) - failures) * self.family.log_survival(-shift)
            log_weights += (failures - 1) * log_ratio + _LOG_AREAS
            weights, scales = np.exp(log_weights - log_weights.max()), self.unit[row] / slope
            locations = self.origin[row] + shift * scales
            sides = [key(locations, scales) <= truth for key, truth in zip(keys, truths, strict=True)]
            below[row] = np.array(sides) @ weights / weights.sum()
        return below

    def _derivatives(self, peak: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, slope = self.values, peak[:, 1]
        z = values * peak[:, 1:] - peak[:, :1]
        first, second = np.where(self.failed, self.family.density_slopes(z), self.family.survival_slopes(z))
        gradient = [-first.sum(axis=1), (first * values).sum(axis=1) + self.failures / slope]
        cross, squares = (second * values).sum(axis=1), (second * values**2).sum(axis=1)
        information = [[-second.sum(axis=1), cross], [cross, self.failures / slope**2 - squares]]
        return np.transpose(gradient), np.moveaxis(np.array(information), -1, 0)
