"""The classical limit, from the latest stage alone: Clopper-Pearson, or chi-square with 2f + 2 degrees."""

import math

import numpy as np
from scipy import special

from estimation._beta import beta_quantile
from estimation.growth._models import BINOMIAL, Counts, Floats, Model
from estimation.growth._stages import Stages


def classical_limit(stages: Stages, alpha: float) -> float:
    """The upper limit on the latest stage's hazard."""
    return float(stages.model.upper_limit(stages.failures[0], stages.exposures[0], alpha))


def classical_best_value(stages: Stages, alpha: float) -> float:
    """The limit on the other side: the highest reliability or MTBF that the latest stage leaves credible."""
    failures, exposure = stages.failures[0], stages.exposures[0]
    if stages.model is BINOMIAL:
        return 1 - float(beta_quantile(failures, exposure - failures + 1, alpha)) if failures else 1.0
    return exposure / float(special.gammaincinv(failures, alpha)) if failures else math.inf


def allowed_failures(model: Model, exposures: Floats, hazard: float, alpha: float) -> Counts:
    """For each exposure, the most failures whose classical limit is at most `hazard`; -1 if there is none."""
    mean, variance = model.moments(hazard)
    z = special.ndtri(alpha)
    # A Cornish-Fisher guess only saves steps: the exact distribution function decides.
    skew = (z * z - 1) / 6 * (2 * variance / mean - 1)
    guess = exposures * mean + z * np.sqrt(exposures * variance) + skew - 0.5
    counts = np.floor(guess).clip(-1).astype(np.int64)
    unsure = np.arange(len(counts))
    while len(unsure):
        at, above = model.cdf(counts[unsure] + [[0], [1]], exposures[unsure], hazard)
        steps = np.where(at > alpha, -1, above <= alpha)
        counts[unsure] += steps
        unsure = unsure[steps != 0]
    return counts
