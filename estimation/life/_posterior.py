"""The posterior of (μ, σ) under the prior 1/σ, by quadrature: the engine of every location-scale limit.

Its quantiles are the conditional confidence limits. The sample is standardised by its own fit, so the peak
is near μ = 0, σ = 1. Rows of equal ln σ each hold the distribution of the shift μ/σ; splines join the rows,
so a probability can be integrated as finely as its event needs without returning to the data.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import interpolate, optimize, special

from estimation.life._families import EXTREME_VALUE, Values
from estimation.life._likelihood import Likelihood
from estimation.life._numerics import gauss_panels
from estimation.life.sample import Array

_DROP = 23.0  # the grid ends where the density is exp(-_DROP) of its peak
_ROWS = 44
_WIDEST_ROW = 0.2
_COLUMNS = np.linspace(0, 1, 65)
_WIDEST_SWEEP = 0.06  # the share of a row that an event's boundary may cross within one panel

Boundary = Callable[[Array], Values]


@dataclass(frozen=True, eq=False)
class _Rows:
    """The shift lies in start + width × [0, 1]; `cdf` takes ln σ and a place in that unit interval."""

    start: Array
    width: Array
    log_mass: Array
    cdf: Callable[[Array, Array], Array]


class Posterior:
    def __init__(self, standardised: Likelihood) -> None:
        likelihood = standardised.condensed()
        self.failures, exact = likelihood.failed.units, likelihood.failures.units
        inspected = exact < self.failures
        low, high = _searched_range(likelihood) if inspected else _bounded_range(exact)
        self._edges = edges = np.linspace(low, high, max(_ROWS, math.ceil((high - low) / _WIDEST_ROW)))
        has_closed_form = likelihood.family is EXTREME_VALUE and not inspected
        rows = (_gamma_rows if has_closed_form else _tabulated_rows)(likelihood, edges)
        log_density = rows.log_mass - (exact - 1) * edges
        profile = np.column_stack([rows.start, rows.width, log_density - log_density.max()])
        self._profile = interpolate.make_interp_spline(edges, profile, k=5)
        self._row_cdf = rows.cdf
        nodes, weights = gauss_panels(edges, 4)
        self._total = float(weights @ np.exp(self._profile(nodes)[:, 2]))

    def probability(self, boundary: Boundary, below_log_scale: float = math.inf) -> float:
        """P(μ/σ ≤ boundary(σ), and ln σ ≤ below_log_scale)."""
        edges = self._edges
        if below_log_scale < edges[-1]:
            edges = np.append(edges[edges < below_log_scale], below_log_scale)
            if len(edges) < 2:
                return 0.0
        # Far from the data, the boundary sweeps through a whole row within a sliver of ln σ.
        for _ in range(8):
            place, _ = self._place(boundary, edges)
            pieces = np.floor(np.abs(place[1:] - place[:-1]) / _WIDEST_SWEEP) + 1
            if pieces.max() == 1:
                break
            marks = np.append(0, np.cumsum(np.where(pieces > 1, pieces + 1, 1)))
            edges = np.interp(np.arange(marks[-1] + 1), marks, edges)
        nodes, weights = gauss_panels(edges, 4)
        place, log_density = self._place(boundary, nodes)
        return float((weights * np.exp(log_density)) @ self.row_cdf(nodes, place)) / self._total

    def log_scale_cdf(self, log_scale: float) -> float:
        return self.probability(lambda scale: math.inf, log_scale)

    def rows(self) -> tuple[Array, Array, Array, Array]:
        """An even grid of ln σ, twice as fine as the table; each row's start, width and probability."""
        log_scale = np.linspace(self._edges[0], self._edges[-1], 2 * len(self._edges))
        start, width, log_density = self._profile(log_scale).T
        return log_scale, start, width, special.softmax(log_density)

    def row_cdf(self, log_scale: Array, place: Array) -> Array:
        """Given σ, the probability that the shift is below start + width × place."""
        below = (place >= 1).astype(float)
        inside = (place > 0) & (place < 1)
        if inside.any():
            below[inside] = self._row_cdf(log_scale[inside], place[inside])
        return below

    def _place(self, boundary: Boundary, log_scale: Array) -> tuple[Array, Array]:
        start, width, log_density = self._profile(log_scale).T
        place = (boundary(np.exp(log_scale)) - start) / width
        return np.minimum(np.maximum(place, -0.1), 1.1), log_density


def _gamma_drop_points(shape: float, tilt: float) -> tuple[float, float]:
    """The two u at which shape × (u + exp(−u) − 1) − tilt × u reaches _DROP."""

    def excess(u: float) -> float:
        return shape * (u + math.expm1(-u)) - tilt * u - _DROP

    return optimize.brentq(excess, -5, 0), optimize.brentq(excess, 0, 2 * _DROP)


def _bounded_range(failures: int) -> tuple[float, float]:
    # The log likelihood is failures × ln(1/σ) plus a concave function, which bounds how slowly it can fall.
    return _gamma_drop_points(failures, tilt=1)


def _searched_range(likelihood: Likelihood) -> tuple[float, float]:
    """Intervals give no such bound, so walk out on each side of the fit until ln σ's density is spent."""
    exact, peak = likelihood.failures.units, likelihood.log_kernel(0.0, 1.0)
    information = likelihood.derivatives(0.0, 1.0)[1]
    error = min(math.sqrt(np.linalg.inv(information)[1, 1]), 0.5)
    ends = []
    for side in (-1, 1):
        for start in range(0, 120, 12):  # a few steps at a time, so as not to run far past the end
            edges = side * error * 1.08 ** np.arange(start + 12, start + 24)
            slope = np.exp(-edges)
            density = likelihood.log_kernel(_row_peaks(likelihood, slope)[0], slope) - (exact - 1) * edges
            if (spent := density < peak - _DROP).any():
                break
        ends.append(float(edges[spent.argmax()]))
    return ends[0], ends[1]


def _gamma_rows(likelihood: Likelihood, log_scale: Array) -> _Rows:
    """For the extreme value family, Σ exp(z) is gamma distributed given σ."""
    failures, suspensions, slope = likelihood.failures, likelihood.suspensions, np.exp(-log_scale)
    values = np.concatenate([failures.values, suspensions.values])
    counts, shape, top = np.concatenate([failures.counts, suspensions.counts]), failures.units, values.max()
    peak = slope * top + np.log(np.exp(np.outer(slope, values - top)) @ counts / shape)
    low, high = _gamma_drop_points(shape, tilt=0)
    return _Rows(
        start=peak + low,
        width=np.full_like(peak, high - low),
        log_mass=slope * (failures.values @ failures.counts) - shape * peak,
        cdf=lambda _, place: special.gammaincc(shape, shape * np.exp(-low - (high - low) * place)),
    )


def _tabulated_rows(likelihood: Likelihood, log_scale: Array) -> _Rows:
    slope = np.exp(-log_scale)
    peak, curvature = _row_peaks(likelihood, slope)
    height = likelihood.log_kernel(peak, slope)
    # On a concave function Newton's method needs no safeguard once it is past the peak.
    ends = peak + np.array([[-1], [1]]) * np.sqrt(2 * _DROP / np.maximum(-curvature, 0.02))
    for _ in range(100):
        excess = likelihood.log_kernel(ends, slope) - height + _DROP
        ends = ends - excess / likelihood.shift_slopes(ends, slope)[0]
        if np.abs(excess).max() < 1e-3:
            break
    start, width = ends[0], ends[1] - ends[0]
    shifts = start[:, None] + width[:, None] * _COLUMNS
    blocks = np.array_split(np.arange(len(slope)), 1 + len(likelihood.intervals.values) // 250)  # for memory
    kernel = np.concatenate([likelihood.log_kernel(shifts[rows], slope[rows, None]) for rows in blocks])
    density = np.exp(kernel - height[:, None])
    cumulative = density @ _running_integral()
    mass = cumulative[:, -1]
    table = interpolate.RectBivariateSpline(log_scale, _COLUMNS, cumulative / mass[:, None], kx=5, ky=5)
    return _Rows(start, width, height + np.log(mass * width), table.ev)


def _row_peaks(likelihood: Likelihood, slope: Array) -> tuple[Array, Array]:
    """The best shift for each slope, and the curvature there: Newton's method inside a shrinking bracket."""
    failed, (first_value, last_value) = likelihood.failed, likelihood.extent
    low, high = slope * first_value - 40, slope * last_value + 40
    shift = (slope - 1) * np.average(failed.values, weights=failed.counts)
    for step in range(200):
        first, second = likelihood.shift_slopes(shift, slope)
        moving = np.abs(first) > 1e-5 * math.sqrt(failed.units)
        if not moving.any():
            break
        low, high = np.where(first > 0, shift, low), np.where(first > 0, high, shift)
        newton = shift + np.clip(first / np.maximum(-second, 1e-12), (low - high) / 2, (high - low) / 2)
        # Far up the extreme value's exponential wall, Newton's method gains only one unit a step.
        shift = np.where(moving, (low + high) / 2 if step > 8 and step % 2 else newton, shift)
    return shift, second


@cache
def _running_integral() -> Array:
    """The matrix that takes a function's values at _COLUMNS to its integrals up to each."""
    basis = interpolate.make_interp_spline(_COLUMNS, np.eye(len(_COLUMNS)), k=7)
    return basis.antiderivative()(_COLUMNS).T
