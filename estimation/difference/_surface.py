"""The probability of a set of outcomes (x, y) as a function of d = p1 − p2 and a nuisance angle θ.

p2 = max(0, −d) + (1 − |d|) sin²θ, so every peak in θ has about the same width and one even grid resolves
them all. A surface is an array [power of d, θ]: one polynomial a grid angle, good over a short range of d.
"""

import math
from functools import reduce

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

_TERMS = 14
_POWERS = np.arange(_TERMS)
_NODES = chebyshev.chebpts1(_TERMS)
# Applied one after the other: their product is ill-conditioned, and would cost four digits.
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1))
_TO_POWERS = np.column_stack(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, _TERMS - 1 - k)) for k in range(_TERMS)]
)
_VALUE_AND_SLOPE_POWERS = np.array([_POWERS, np.maximum(_POWERS - 1, 0)])

_STENCIL = np.arange(-8, 9)
_FINE_STEP = 1 / 256
_PLUS_QUARTER_BEND = np.array([-0.25, 1.5, -0.25])


def _fine_weights() -> np.ndarray:
    """[point, stencil, derivative 0 to 2]: Lagrange interpolation within half a step of a grid angle."""
    points = np.arange(-0.5, 0.5 + _FINE_STEP, _FINE_STEP)
    weights = np.empty((len(points), len(_STENCIL), 3))
    for index, node in enumerate(_STENCIL):
        others = np.delete(_STENCIL, index).astype(float)
        basis = np.polynomial.Polynomial.fromroots(others) / np.prod(node - others)
        for order in range(3):
            weights[:, index, order] = basis.deriv(order)(points)
    return weights


_FINE = _fine_weights()
_FINE_VALUES = np.ascontiguousarray(_FINE[:, :, 0])


class Panel:
    """Builds and evaluates surfaces for low ≤ d ≤ high. The range must not straddle 0."""

    def __init__(self, n1: int, n2: int, low: float, high: float) -> None:
        self._middle, self._radius = (high + low) / 2, (high - low) / 2
        self._factors = np.array([np.ones(_TERMS), _POWERS / self._radius])

        # With equal sizes every set is its own mirror image, so half of the angles are enough.
        span = 0.5 if n1 == n2 else 1.0
        steps = math.ceil(span * 16 * math.sqrt(2 * max(n1, n2, 4)))
        share = np.sin(np.linspace(0, span * np.pi / 2, steps + 1)) ** 2
        # A surface is even about both ends of the grid.
        around = np.abs(np.arange(steps + 1)[:, None] + _STENCIL)
        self._around = np.minimum(around, 2 * steps - around)
        self._padded = np.array([1, *range(steps + 1), steps - 1])

        d = (self._middle + self._radius * _NODES)[:, None]
        common = (1 - np.abs(d)) * share
        self._first = _binomial_table(n1, np.maximum(d, 0) + common)
        self._second = _binomial_table(n2, np.maximum(-d, 0) + common)

    def staircase(self, heights: list[int]) -> np.ndarray:
        """The surface of the outcomes with y < heights[x]."""
        total = np.zeros_like(self._first[0])
        below, level = np.zeros_like(total), 0
        for x, height in enumerate(heights):
            if height > level:
                below += self._second[level:height].sum(axis=0)
                level = height
            total += self._first[x] * below
        return _TO_POWERS @ (_TO_CHEBYSHEV @ total)

    def outcomes(self, outcomes: tuple[tuple[int, int], ...]) -> np.ndarray:
        """The surface of a few outcomes."""
        values = reduce(np.add, [self._first[x] * self._second[y] for x, y in outcomes])
        return _TO_POWERS.dot(_TO_CHEBYSHEV.dot(values))

    def powers(self, d: float) -> np.ndarray:
        """Multiplied by a surface, gives its values at d."""
        return ((d - self._middle) / self._radius) ** _POWERS

    def basis(self, d: float) -> np.ndarray:
        """Multiplied by a surface, gives two rows: its values and its slopes at d."""
        return self.powers(d).take(_VALUE_AND_SLOPE_POWERS) * self._factors

    def newton_step(self, surface: np.ndarray, d: float, alpha: float) -> float:
        """The step from d towards the least d at which some θ gives the surface the value α."""
        grid = self.basis(d).dot(surface)
        values = grid[0]
        # Between grid angles a parabola gains at most an eighth of its second difference. Allow twice that.
        reach = np.correlate(values.take(self._padded), _PLUS_QUARTER_BEND)
        highest = values.argmax()
        reach[highest] = np.inf
        step = math.inf
        for angle in (reach >= values[highest]).nonzero()[0].tolist():
            near = grid.take(self._around[angle], axis=1)
            local = near.dot(_FINE[_FINE_VALUES.dot(near[0]).argmax()])
            (height, tilt, curvature), (slope, _, _) = local.tolist()
            shift = min(abs(tilt) / max(-curvature, 1e-200), _FINE_STEP)
            peak = height + shift * (abs(tilt) + curvature * shift / 2)
            step = min(step, (alpha - peak) / max(slope, 1e-200))
        return step


def _binomial_table(n: int, p: np.ndarray) -> np.ndarray:
    """[successes, *p.shape]."""
    k = np.arange(n + 1)
    exponents = np.column_stack([k, n - k, np.log(special.binom(n, k))])
    logs = np.log(np.maximum([p, 1 - p, np.full_like(p, np.e)], 1e-300))
    table = np.tensordot(exponents, logs, axes=1)
    # The floor keeps products clear of subnormal numbers, which are slow.
    return np.exp(np.maximum(table, -200, out=table), out=table)
