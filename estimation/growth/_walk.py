"""The cumulative failure count as a random walk through the stages, stopped at a boundary."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from estimation.growth._models import Floats, Model, law_from_ratios, likely_counts
from estimation.growth._stages import MAX_FAILURES
from estimation.growth.isotonic import Point

# Probabilities below this share of alpha are dropped, which keeps a distribution to about nine standard
# deviations on each side. `_solve` accounts for what is lost.
NEGLIGIBLE = 1e-20

_TILTS = np.geomspace(0.004, 8, 12)[:, None]
_TILTED_DRIFTS = np.expm1(-_TILTS) / _TILTS
# A stage with this many expected failures ends every walk; more would only cost digits.
_OVERWHELMING_MEAN = 1e9
_SHORT_WALK = 6


class Masses(NamedTuple):
    """The probabilities of the counts first, first + 1, ..."""

    first: int
    values: Floats

    def at(self, count: int) -> float:
        index = count - self.first
        return float(self.values[index]) if 0 <= index < len(self.values) else 0.0

    def between(self, low: int, high: int) -> "Masses":
        """From low to high, both included."""
        low = max(low, self.first)
        return Masses(low, self.values[low - self.first : max(0, high + 1 - self.first)])

    def trimmed(self, cutoff: float) -> "Masses":
        if len(self.values) and self.values[0] > cutoff and self.values[-1] > cutoff:
            return self
        (kept,) = (self.values > cutoff).nonzero()
        if not len(kept):
            return NOTHING
        return Masses(self.first + int(kept[0]), self.values[kept[0] : kept[-1] + 1])


NOTHING = Masses(0, np.empty(0))


class Walk:
    """The laws of the stages' failure counts, latest first, at one hazard a stage."""

    def __init__(self, model: Model, exposures: Sequence[float], hazards: Sequence[float], alpha: float):
        self.model = model
        self.exposures = exposures
        self.hazards = hazards
        self.cutoff = alpha * NEGLIGIBLE
        self._laws: dict[tuple[float, float], Masses] = {}
        unit_means = {hazard: model.moments(hazard)[0] for hazard in set(hazards)}
        self._means = [size * unit_means[hazard] for size, hazard in zip(exposures, hazards, strict=True)]

    def law(self, stage: int) -> Masses:
        """The distribution of one stage's failures; empty if they are far beyond any supported count."""
        key = self.exposures[stage], self.hazards[stage]
        if key not in self._laws:
            self._laws[key] = self._tabulate(*key)
        return self._laws[key]

    def _tabulate(self, exposure: float, hazard: float) -> Masses:
        mean, variance = self.model.moments(hazard)
        if mean * exposure > 2 * MAX_FAILURES:
            return NOTHING
        if variance == 0:
            return Masses(round(mean * exposure), np.ones(1))
        low, high = likely_counts(mean * exposure, variance * exposure, self.cutoff)
        counts = np.arange(low, min(high, self.model.most_failures(exposure)), dtype=float)
        ratios = self.model.step_ratios(counts, exposure) * self.model.odds(hazard)
        return Masses(low, law_from_ratios(ratios)).trimmed(self.cutoff)

    def step(self, masses: Masses, stage: int, ceiling: int) -> Masses:
        """Add a stage's failures to a count, keeping the totals up to `ceiling`."""
        law = self.law(stage)
        first = masses.first + law.first
        room = ceiling + 1 - first
        if room <= 0 or not len(masses.values) or not len(law.values):
            return NOTHING
        return Masses(first, np.correlate(masses.values[:room], law.values[room - 1 :: -1], "full")[:room])

    def crossings(self, start: Point, mass: float, boundary: Sequence[int]) -> Iterator[tuple[int, Masses]]:
        """Where paths from `start`, which has probability `mass`, are first on or below the boundary.

        `boundary` has a count for each stage after the start. Yields the number of stages passed, and the
        probabilities of the cumulative counts that cross there.
        """
        if mass <= self.cutoff or not boundary:
            return
        stage, count = start
        masses = Masses(count, np.array([mass]))
        for limit, ceiling in zip(boundary, self._ceilings(stage, mass, boundary), strict=True):
            masses = self.step(masses, stage, ceiling)
            stage += 1
            if masses.first <= limit:
                crossed = limit + 1 - masses.first
                yield stage, Masses(masses.first, masses.values[:crossed])
                masses = Masses(limit + 1, masses.values[crossed:])
            masses = masses.trimmed(self.cutoff)
            if not len(masses.values):
                return

    def crossing_chance(self, start: Point, mass: float, boundary: Sequence[int]) -> float:
        return sum(float(masses.values.sum()) for _, masses in self.crossings(start, mass, boundary))

    def _ceilings(self, stage: int, mass: float, boundary: Sequence[int]) -> list[int]:
        """The counts above which a path's chance of ever coming down to the boundary is negligible.

        For each tilt s, exp(-s * count + (1 - exp(-s)) * expected count) is a supermartingale under both
        models, so Doob's inequality bounds that chance.
        """
        highest = max(boundary)
        if len(boundary) <= _SHORT_WALK:
            return [highest] * len(boundary)
        drift = _TILTED_DRIFTS * np.minimum(self._means[stage:], _OVERWHELMING_MEAN).cumsum()
        nearest = np.maximum.accumulate((drift + boundary)[:, ::-1], axis=1)[:, ::-1]
        ceilings = (nearest - drift + math.log(mass / self.cutoff) / _TILTS).min(axis=0)
        return np.minimum(ceilings + 1, highest).astype(np.int64).tolist()
