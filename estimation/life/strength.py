"""Stress-strength reliability: the chance that a normal strength exceeds an independent normal stress."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation._checks import check_non_negative, check_number
from estimation.life._location_scale import LocationScale
from estimation.life._model import Kind
from estimation.life._numerics import check_resolved_confidence, quantile
from estimation.life.fit import LifeFit, Limits
from estimation.life.sample import Array

_SCORES, _WEIGHTS = special.roots_hermitenorm(8)
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class KnownNormal:
    """A stress or strength whose distribution is known. A deviation of 0 makes it a fixed value."""

    mean: float
    deviation: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", check_number(self.mean, "mean"))
        object.__setattr__(self, "deviation", check_non_negative(self.deviation, "deviation"))


def stress_strength(
    *, strength: LifeFit | KnownNormal, stress: LifeFit | KnownNormal, confidence: float = 0.9
) -> Limits:
    """Limits on Φ((μ_strength − μ_stress) / √(σ²_strength + σ²_stress)).

    Each side is a fit of the normal model, complete or censored, or a known distribution.

    >>> from estimation.life.fit import fit_life
    >>> strength = fit_life([52.1, 49.3, 55.0, 50.8, 53.4], [True] * 5, model="normal")
    >>> stress_strength(strength=strength, stress=KnownNormal(40, 3)).kind
    'bayes'
    """
    confidence = check_resolved_confidence(confidence)
    sides = _side(strength, "strength"), _side(stress, "stress")
    (high, first), (low, second) = map(_peak, sides)
    if not (first or second):
        raise ValueError("strength and stress cannot both have a deviation of 0")
    margins = [(high - low) / math.hypot(first, second)] * 3
    failures = [side.posterior.failures for side in sides if isinstance(side, LocationScale)]
    if failures:
        cdf, step = margin_cdf(*sides), (1 + abs(margins[0]) / 2) / math.sqrt(min(failures))
        margins[1:] = (quantile(cdf, level, margins[0], step) for level in (1 - confidence, confidence))
    estimate, lower, upper = map(float, special.ndtr(margins))
    return Limits(estimate, lower, upper, confidence, _kind(*sides))


Side = LocationScale | KnownNormal
Cdf = Callable[[float], float]


def margin_cdf(strength: Side, stress: Side) -> Cdf:
    """The posterior distribution function of the safety margin, whose Φ is the reliability."""
    if isinstance(strength, KnownNormal):
        swapped = margin_cdf(stress, strength)
        return lambda margin: 1 - swapped(-margin)
    if isinstance(stress, KnownNormal):
        gap, ratio = (stress.mean - strength.location) / strength.scale, stress.deviation / strength.scale
        return lambda margin: strength.posterior.probability(
            lambda scale: (gap + margin * np.hypot(scale, ratio)) / scale
        )
    # For each pair of σ, the less certain μ is integrated by its table. That is smooth in the other μ.
    first, second = _Grid(strength), _Grid(stress)
    weights = np.outer(first.weights, second.weights)
    first_wider = np.greater.outer(first.scale * first.width, second.scale * second.width)
    direct, _ = first.cdf_against(second, weights * first_wider)
    swapped, mass = second.cdf_against(first, (weights * ~first_wider).T)
    return lambda margin: direct(margin) + mass - swapped(-margin)


class _Grid:
    """One side's posterior on rows of equal σ, in the units of the data."""

    def __init__(self, side: LocationScale) -> None:
        self._side = side
        self._log_scale, self._start, self.width, self.weights = side.posterior.rows()
        self.scale = side.scale * np.exp(self._log_scale)

    def locations(self) -> Array:
        """In each row, the quantiles of μ at the Gauss-Hermite scores, by bisection."""
        log_scale, levels = np.broadcast_arrays(self._log_scale[:, None], special.ndtr(_SCORES))
        place = np.full(levels.shape, 0.5)
        for halving in range(2, 24):
            place += np.where(self._side.posterior.row_cdf(log_scale, place) > levels, -1, 1) * 0.5**halving
        return self._side.location + self.scale[:, None] * (
            self._start[:, None] + self.width[:, None] * place
        )

    def cdf_against(self, other: "_Grid", pairs: Array) -> tuple[Cdf, float]:
        """The part of P(margin over the other side ≤ x) from these weighted pairs of rows, and its mass."""
        weights = pairs[..., None] * _WEIGHTS / _WEIGHTS.sum()
        mine, theirs, score = kept = np.nonzero(weights > _NEGLIGIBLE)
        weights, log_scale, scale = weights[kept], self._log_scale[mine], self.scale[mine]
        shift = (other.locations()[theirs, score] - self._side.location) / scale
        place = (shift - self._start[mine]) / self.width[mine]
        rise = np.hypot(1, other.scale[theirs] / scale) / self.width[mine]

        def cdf(margin: float) -> float:
            return float(weights @ self._side.posterior.row_cdf(log_scale, place + margin * rise))

        return cdf, float(weights.sum())


def _side(side: LifeFit | KnownNormal, name: str) -> Side:
    if isinstance(side, KnownNormal):
        return side
    if isinstance(side, LifeFit) and side.model == "normal" and isinstance(side._fitted, LocationScale):
        return side._fitted
    raise ValueError(f"{name} must be a fit of the normal model or a KnownNormal, not {side!r}")


def _peak(side: Side) -> tuple[float, float]:
    return (side.mean, side.deviation) if isinstance(side, KnownNormal) else (side.location, side.scale)


def _kind(*sides: Side) -> Kind:
    samples = [side.sample for side in sides if isinstance(side, LocationScale)]
    if not all(sample.supports_exact_limits for sample in samples):
        return "approximate"
    against_fixed_value = any(isinstance(side, KnownNormal) and not side.deviation for side in sides)
    return "exact" if against_fixed_value or not samples else "bayes"
