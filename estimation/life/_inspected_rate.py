"""The one unknown of a model of known shape, where some failures were only found at inspections."""

import math

import numpy as np
from scipy import optimize

from estimation.life._families import EXTREME_VALUE
from estimation.life._numerics import gauss_panels
from estimation.life.sample import Array

_DROP = 40.0  # the integral ends where the density is exp(-_DROP) of its peak
_PANELS = 48


class InspectedRate:
    """x is the number of failures expected of the exposure in which units were seen working.

    Its likelihood is x^exact exp(−x) ∏ (1 − exp(−x w))^count, for intervals of exposure w in the same unit.
    """

    def __init__(self, exact: int, log_widths: Array, counts: Array) -> None:
        self._exact, self._log_widths, self._counts = exact, log_widths, counts
        most = math.log(exact + counts.sum())
        self._peak = optimize.brentq(self._slope, min(most, -log_widths.max(), 0) - 2, most + 1, xtol=1e-14)
        self.best = math.exp(self._peak)
        self.log_likelihood = float(self._log_likelihood(np.array(self._peak)))

    def quantile(self, level: float, flat: bool) -> float:
        """Of the posterior under a prior that is flat in x, or else 1/x."""

        def log_density(log_x: Array) -> Array:
            return self._log_likelihood(log_x) - self.log_likelihood + flat * (log_x - self._peak)

        def mass(edges: Array) -> Array:
            nodes, weights = gauss_panels(edges, 8)
            return (weights * np.exp(log_density(nodes))).reshape(-1, 8).sum(axis=1)

        steps = np.geomspace(1e-5, 100, 90)
        low, high = (
            side[np.argmax(log_density(side) < -_DROP)] for side in (self._peak - steps, self._peak + steps)
        )
        edges = np.linspace(low, high, _PANELS + 1)
        below = np.append(0.0, np.cumsum(mass(edges)))
        panel = int(np.searchsorted(below, level * below[-1])) - 1
        start, wanted = edges[panel], level * below[-1] - below[panel]
        stop = edges[panel + 1] + 1e-6 * (high - low)
        return math.exp(optimize.brentq(lambda end: mass(np.array([start, end]))[0] - wanted, start, stop))

    def _log_likelihood(self, log_x: Array) -> Array:
        found = EXTREME_VALUE.log_fraction(log_x[..., None] + self._log_widths)
        return self._exact * log_x - np.exp(log_x) + found @ self._counts

    def _slope(self, log_x: float) -> float:
        exposures = np.exp(np.clip(log_x + self._log_widths, -30, 6.5))
        return float(self._exact - math.exp(log_x) + exposures / np.expm1(exposures) @ self._counts)
