"""The adaptive exact limit: outcomes are ranked by their best classical limit over the latest stages pooled.

An outcome ranks at least as well as the observed one if, for some j, the latest j stages hold few enough
failures. That is one walk of the cumulative failure count, stopped at a boundary.
"""

import math

from estimation.growth._models import Counts
from estimation.growth._solve import solve
from estimation.growth._stages import Stages
from estimation.growth.classical import allowed_failures

# Pooled limits that agree to this share are tied, so that rounding cannot decide a rank.
_TIE = 1e-9
_PILOT_SHARE = 8


def adaptive_limit(stages: Stages, alpha: float) -> float:
    """The upper limit on the latest stage's hazard."""
    model, exposures = stages.model, stages.total_exposures[1:]
    best = float(model.upper_limit(stages.total_failures[1:], exposures, alpha).min())
    if len(stages) == 1 or math.isinf(best):
        return best
    counts = pooled_boundary(stages, best, alpha)
    return _solve_boundary(stages, counts, alpha, best)


def _solve_boundary(stages: Stages, counts: Counts, alpha: float, low: float) -> float:
    possible = counts >= 0
    if not possible.any():
        return low
    # Bonferroni: at this hazard no pool has more than its share of alpha.
    exposures = stages.total_exposures[1:]
    high = float(stages.model.upper_limit(counts[possible], exposures[possible], alpha / len(stages)).max())
    if len(stages) >= 4 * _PILOT_SHARE:
        # Most crossings come early, so the latest few stages give a cheap lower bound close to the root.
        pilot = len(stages) // _PILOT_SHARE
        low = _solve_boundary(stages[:pilot], counts[:pilot], alpha, low)
    boundary = counts.tolist()
    return solve(stages, lambda walk: walk.crossings((0, 0), 1.0, boundary), alpha, low, max(low, high), low)


def pooled_boundary(stages: Stages, score: float, alpha: float) -> Counts:
    """The most failures in the latest 1, 2, ... stages whose pooled limit is as good as `score`."""
    return allowed_failures(stages.model, stages.total_exposures[1:], score * (1 + _TIE), alpha)
