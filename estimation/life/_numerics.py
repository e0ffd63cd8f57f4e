"""Quadrature and root finding shared by the life models."""

import math
from collections.abc import Callable
from functools import cache

from scipy import optimize, special

from estimation._checks import check_confidence
from estimation.life.sample import Array

_SMALLEST_TAIL = 1e-5  # the quadratures resolve no smaller probability


def check_resolved_confidence(confidence: float) -> float:
    level = check_confidence(confidence)
    if not _SMALLEST_TAIL <= level <= 1 - _SMALLEST_TAIL:
        raise ValueError(f"confidence must be between 0.00001 and 0.99999, not {confidence}")
    return level


def exp(power: float) -> float:
    """math.exp, but infinite where that would overflow."""
    return math.exp(power) if power < 709 else math.inf


_legendre = cache(special.roots_legendre)


def gauss_panels(edges: Array, order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on each panel between successive edges."""
    nodes, weights = _legendre(order)
    half = (edges[1:] - edges[:-1])[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def quantile(cdf: Callable[[float], float], level: float, guess: float, step: float) -> float:
    """Where a distribution function reaches `level`, or ±inf if it never does."""
    target = special.ndtri(level)

    @cache
    def excess(point: float) -> float:
        # Normal scores are nearly linear in the point, so the search ends in a few steps.
        return special.ndtri(min(max(cdf(point), 1e-15), 1 - 1e-15)) - target

    direction = -1 if excess(guess) > 0 else 1
    near, reach = guess, step * (0.5 + abs(target))
    for _ in range(60):
        far = near + direction * reach
        if direction * excess(far) >= 0:
            return float(optimize.brentq(excess, near, far, xtol=1e-9 * step, rtol=1e-12, maxiter=500))
        near, reach = far, 3 * reach + 1e-12 * abs(far)
    return direction * math.inf
