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


def adaptive_limit(stages: Stages, alpha: float) -> float:
    """The upper limit on the latest stage's hazard."""
    model, exposures = stages.model, stages.total_exposures[1:]
    best = float(model.upper_limit(stages.total_failures[1:], exposures, alpha).min())
    if len(stages) == 1 or math.isinf(best):
        return best
    counts = pooled_boundary(stages, best, alpha)
    # Bonferroni: at this hazard no pool has more than its share of alpha.
    high = float(model.upper_limit(counts[counts >= 0], exposures[counts >= 0], alpha / len(stages)).max())
    boundary = counts.tolist()
    return solve(stages, lambda walk: walk.crossings((0, 0), 1.0, boundary), alpha, best, high, best)


def pooled_boundary(stages: Stages, score: float, alpha: float) -> Counts:
    """The most failures in the latest 1, 2, ... stages whose pooled limit is as good as `score`."""
    return allowed_failures(stages.model, stages.total_exposures[1:], score * (1 + _TIE), alpha)
