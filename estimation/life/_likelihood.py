"""The likelihood of a censored location-scale sample, and its maximum.

With z = slope × value − shift (slope = 1/σ, shift = μ/σ) the log likelihood is concave in (shift, slope).
"""

import math
from dataclasses import dataclass

import numpy as np

from estimation.life._families import Family, Values
from estimation.life._intervals import Spans
from estimation.life.sample import NO_INTERVALS, Array, Group, Intervals, NoAnswerError

_BIN_WIDTH = 0.1  # in units of the fitted scale
_CONDENSE_ABOVE = 256


@dataclass(frozen=True, eq=False)
class Likelihood:
    family: Family
    failures: Group
    suspensions: Group
    intervals: Intervals = NO_INTERVALS

    @property
    def failed(self) -> Group:
        """Every failed unit at the time that it failed or was found failed, in no order."""
        exact, found = self.failures, self.intervals
        return Group(np.append(exact.values, found.values), np.append(exact.counts, found.counts))

    @property
    def extent(self) -> tuple[float, float]:
        """From the first value that bounds a failure to the last value of all."""
        values, lows = self.failed.values, self.intervals.lows
        first = lows[np.isfinite(lows)].min(initial=values.min())
        return float(first), float(self.suspensions.values.max(initial=values.max()))

    def standardised(self, location: float, scale: float) -> "Likelihood":
        failures, suspensions = (
            Group((group.values - location) / scale, group.counts)
            for group in (self.failures, self.suspensions)
        )
        found = self.intervals
        intervals = Intervals(
            (found.values - location) / scale, found.counts, (found.lows - location) / scale
        )
        return Likelihood(self.family, failures, suspensions, intervals)

    def condensed(self) -> "Likelihood":
        """Nearly the same function from a few hundred values. For a sample standardised by its own fit."""
        return Likelihood(self.family, _condense(self.failures), _condense(self.suspensions), self.intervals)

    def log_kernel(self, shift: Values, slope: Values) -> Values:
        """The log likelihood without its term failures × ln(slope). The arguments broadcast."""
        failed, suspended = self._scores(shift, slope)
        kernel = (
            self.family.log_density(failed) @ self.failures.counts
            + self.family.log_survival(suspended) @ self.suspensions.counts
        )
        if len(self.intervals.values):
            kernel = kernel + self._spans(shift, slope).log_chance @ self.intervals.counts
        return kernel

    def shift_slopes(self, shift: Array, slope: Array) -> tuple[Array, Array]:
        """The first two derivatives of the log likelihood in the shift."""
        first, second = self._unit_slopes(shift, slope)
        first, second = first.sum(axis=-1), second.sum(axis=-1)
        if len(self.intervals.values):
            rise, bend = self._spans(shift, slope).along(1, 1)
            first, second = (
                first + rise @ self.intervals.counts,
                second + (bend - rise**2) @ self.intervals.counts,
            )
        return -first, second

    def derivatives(self, shift: float, slope: float) -> tuple[Array, Array]:
        """The gradient of the log likelihood in (shift, slope), and the observed information."""
        first, second = self._unit_slopes(shift, slope)
        values, failures = (
            np.concatenate([self.failures.values, self.suspensions.values]),
            self.failures.units,
        )
        cross = second @ values
        gradient = np.array([-first.sum(), first @ values + failures / slope])
        information = [[-second.sum(), cross], [cross, failures / slope**2 - (second * values) @ values]]
        if not len(self.intervals.values):
            return gradient, np.array(information)
        spans, counts = self._spans(shift, slope), self.intervals.counts
        low, high = (spans.low + shift) / slope, (spans.high + shift) / slope
        (by_shift, bend), (by_slope, mixed) = spans.along(-1, -1), spans.along(low, high)
        rises = np.array([by_shift, by_slope])
        bends = np.array([[bend, mixed], [mixed, -spans.along(low**2, high**2)[1]]])
        return gradient + rises @ counts, information + bends @ counts + (rises * counts) @ rises.T

    def maximum(self) -> tuple[float, float]:
        """The maximum likelihood location and scale, by damped Newton steps."""
        failed, (first, last) = self.failed, self.extent
        failures, exact = failed.units, self.failures.units
        origin, unit = float(failed.values @ failed.counts) / failures, last - first
        scaled = self.standardised(origin, unit)

        def height(point: Array) -> float:
            return scaled.log_kernel(*point) + exact * math.log(point[1]) if point[1] > 0 else -math.inf

        running = float(self.suspensions.counts[self.suspensions.values >= first].sum())
        point = np.array([-self.family.at_fraction(failures / (failures + running + 1)), 2.0])
        reached = height(point)
        for _ in range(200):
            gradient, information = scaled.derivatives(*point)
            step = np.linalg.solve(information, gradient)
            if 0 <= gradient @ step < 1e-11 * failures:
                shift, slope = map(float, point + step)
                return origin + unit * shift / slope, unit / slope
            while (trial := height(point + step)) < reached:
                step /= 2
            point, reached = point + step, trial
        raise NoAnswerError("This model cannot be fitted to values that are spread so unevenly. Try another.")

    def _scores(self, shift: Values, slope: Values) -> tuple[Array, Array]:
        shift, slope = np.asarray(shift)[..., None], np.asarray(slope)[..., None]
        return slope * self.failures.values - shift, slope * self.suspensions.values - shift

    def _spans(self, shift: Values, slope: Values) -> Spans:
        shift, slope, found = np.asarray(shift)[..., None], np.asarray(slope)[..., None], self.intervals
        return Spans(self.family, slope * found.values - shift, slope * (found.values - found.lows))

    def _unit_slopes(self, shift: Values, slope: Values) -> tuple[Array, Array]:
        failed, suspended = self._scores(shift, slope)
        counts = np.concatenate([self.failures.counts, self.suspensions.counts])
        pairs = zip(self.family.density_slopes(failed), self.family.survival_slopes(suspended), strict=True)
        first, second = (np.concatenate(pair, axis=-1) * counts for pair in pairs)
        return first, second


def _condense(group: Group) -> Group:
    """Replace the values in each narrow bin by two with the same count and the same first three moments."""
    if len(group.values) <= _CONDENSE_ABOVE:
        return group
    _, bins = np.unique(np.floor(group.values / _BIN_WIDTH), return_inverse=True)
    counts = np.bincount(bins, group.counts)
    mean = np.bincount(bins, group.counts * group.values) / counts
    offset = group.values - mean[bins]
    squares = group.counts * offset * offset
    deviation = np.sqrt(np.bincount(bins, squares) / counts)
    half_skew = np.bincount(bins, squares * offset) / counts / np.maximum(deviation, 1e-50) ** 3 / 2
    half_skew[deviation < 1e-9] = 0
    reach = np.hypot(1, half_skew)
    upper_share = (1 - half_skew / reach) / 2
    values = np.column_stack([mean + deviation * (half_skew - reach), mean + deviation * (half_skew + reach)])
    return Group(values.ravel(), np.column_stack([counts * (1 - upper_share), counts * upper_share]).ravel())
