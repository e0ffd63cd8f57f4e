"""PM2-Discrete, summed over trials as the timed curves are over test time."""

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise

import numpy as np

from estimation import PM2DiscretePlan

_SUMMED = 100  # Past these trials of a stretch, an integral gives the sum to five digits.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


class TrialPlan(PM2DiscretePlan):
    def expected_failures(self, trials: float, after: float = 0) -> float:
        """In that many trials, which follow `after` others."""
        summed = min(round(trials), _SUMMED)
        failures = sum(1 - self.reliability(after + trial) for trial in range(1, summed + 1))
        if trials > _SUMMED:
            start = after + summed + 0.5
            half_span = math.log1p((trials - summed) / start) / 2
            places = start * np.exp(half_span * (_NODES + 1))
            failures += half_span * float(_WEIGHTS @ [at * (1 - self.reliability(at)) for at in places])
        return failures

    def stage_reliabilities(self, sizes: Iterable[float]) -> list[float]:
        """The average over each stage's trials."""
        ends = pairwise(accumulate(sizes, initial=0.0))
        return [1 - self.expected_failures(end - start, start) / (end - start) for start, end in ends]
