"""Solve P(an outcome at least as good as the observed) = alpha for the hazard common to all stages.

A walk at one hazard says where the winning paths end. The likelihood ratio to another hazard depends on that
end alone, so one walk gives the probability at every hazard nearby, and the root search needs no other.
"""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate

import numpy as np
from scipy.optimize import brentq

from estimation.growth._stages import Stages
from estimation.growth._walk import NEGLIGIBLE, Masses, Walk

Wins = Iterable[tuple[int, Masses]]

# As shares of alpha: an allowance for all that one walk drops, and the error accepted at the root.
_DROPPED = 1e4 * NEGLIGIBLE
_TOLERANCE = 1e-10
_HOLDER_POWERS = np.array([2.0, 3.0, 4.0, 6.0, 10.0])
_HAZARD_PRECISION = 1e-14


class _Tail:
    """The probability of the paths that win at `hazard`, as a function of the hazard.

    It misses the paths that the walk dropped, so it never exceeds the true probability.
    """

    def __init__(self, stages: Stages, hazard: float, wins: Wins, alpha: float):
        self.stages, self.hazard, self.alpha = stages, hazard, alpha
        ends = [(0, Masses(0, np.zeros(1))), *wins]
        lengths = [len(masses.values) for _, masses in ends]
        values = np.concatenate([masses.values for _, masses in ends])
        shifts = np.subtract([masses.first for _, masses in ends], [0, *accumulate(lengths[:-1])])
        kept = values > alpha * NEGLIGIBLE
        self.log_masses = np.log(values[kept])
        self.counts = (np.arange(len(values), dtype=float) + shifts.repeat(lengths))[kept]
        self.exposures = stages.total_exposures[[stage for stage, _ in ends]].repeat(lengths)[kept]
        self._known = {hazard: float(values.sum()) - alpha}

    def excess(self, hazard: float) -> float:
        """The probability at this hazard, less alpha."""
        if hazard not in self._known:
            odds = self.stages.model.odds
            logs = self.counts * math.log(odds(hazard) / odds(self.hazard))
            logs -= self.exposures * (hazard - self.hazard)
            logs += self.log_masses
            self._known[hazard] = float(np.exp(logs, out=logs).sum()) - self.alpha
        return self._known[hazard]

    def holds_at(self, hazard: float) -> bool:
        """Whether the dropped paths are still negligible at this hazard, by Hölder's inequality."""
        model, powers = self.stages.model, _HOLDER_POWERS
        here, there = math.log(model.odds(self.hazard)), math.log(model.odds(hazard))
        with np.errstate(over="ignore"):
            tilted = model.hazard_at(here + powers * (there - here))
            divergence = tilted - self.hazard - powers * (hazard - self.hazard)
            # The second term covers the rounding of the first, which a huge exposure would magnify.
            log_moments = self.stages.total_exposures[-1] * (divergence + 1e-13 * tilted)
        log_errors = ((powers - 1) * math.log(_DROPPED * self.alpha) + log_moments) / powers
        return bool(log_errors.min() <= math.log(_TOLERANCE * self.alpha))

    def root(self, low: float, high: float) -> float:
        if self.excess(high) >= 0:
            return high
        return brentq(self.excess, low, high, xtol=low * 1e-16, rtol=1e-15, maxiter=1000)


def solve(
    stages: Stages, wins: Callable[[Walk], Wins], alpha: float, low: float, high: float, guess: float
) -> float:
    """The hazard between low and high at which the winning paths have probability alpha."""
    hazard, followed_root = guess, False
    while high - low > _HAZARD_PRECISION * high:
        walk = Walk(stages.model, stages.exposures, [hazard] * len(stages), alpha)
        tail = _Tail(stages, hazard, wins(walk), alpha)
        if tail.excess(hazard) > 0:
            low = hazard
        else:
            high = hazard
        found = tail.excess(low) > 0
        if found:
            # The tail is never too large, so its root is never past the true one.
            low = tail.root(low, high)
            if abs(low - hazard) <= _HAZARD_PRECISION * hazard or tail.holds_at(low):
                return low
        elif tail.holds_at(low):
            return low
        # Following roots alone can creep, so every other step halves the bracket.
        followed_root = found and not followed_root
        hazard = low if followed_root else math.sqrt(low * high)
    return high
