"""The sequential limit, which holds however the stages were sized and whenever it is read.

The *evidence* against a failure rate q is the likelihood ratio of q u² to q, averaged over u in (0, 1). While
the true rates are at least q it is a supermartingale from 1, so by Ville's inequality it ever reaches
1 / alpha with probability at most alpha. The limit is the rate at which it stands there.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import brentq

from estimation.growth._models import BINOMIAL, Floats, Model
from estimation.growth._stages import Stages

_LATEST_WEIGHT = 0.75
_UNDERFLOW = 1e-250
_NODES, _WEIGHTS = special.roots_laguerre(12)


def sequential_limit(stages: Stages, alpha: float) -> float:
    """The upper limit on the latest stage's hazard."""
    model = stages.model
    failures, exposures = np.array(stages.total_failures[1:], dtype=float), stages.total_exposures[1:]
    if failures[-1] == model.most_failures(exposures[-1]):
        return math.inf

    def excess(hazard: float) -> float:
        return float(log_evidence(model, failures, exposures, hazard)) + math.log(alpha)

    # No pool is evidence against a rate below its own, and the evidence rises with the rate.
    low = high = float((np.maximum(failures, 1 - alpha) / exposures).min()) / 2
    while excess(high := 2 * high) < 0:
        low = high
    return brentq(excess, low, high, xtol=low * 1e-16, rtol=1e-15)


def log_evidence(model: Model, failures: ArrayLike, exposures: ArrayLike, hazard: float) -> Floats:
    """ln E against this hazard. The last axis holds the totals of the latest 1, 2, ... stages."""
    counts, sizes = np.broadcast_arrays(np.asarray(failures, dtype=float), np.asarray(exposures, dtype=float))
    logs = _log_pool_evidence(model, counts, sizes, hazard)
    earlier = logs.shape[-1] - 1
    if earlier:
        logs += np.log([_LATEST_WEIGHT, *[(1 - _LATEST_WEIGHT) / earlier] * earlier])
    return np.logaddexp.reduce(logs, axis=-1)


def _log_pool_evidence(model: Model, failures: Floats, exposures: Floats, hazard: float) -> Floats:
    """ln M of each pool, from the incomplete beta or gamma integral."""
    shape = failures + 0.5
    if model is BINOMIAL:
        chance, successes = -math.expm1(-hazard), exposures - failures
        share = special.betainc(shape, successes + 1, chance)
        whole = _log_beta(shape, successes + 1) - shape * math.log(chance) + successes * hazard
    else:
        mean = hazard * exposures
        share = special.gammainc(shape, mean)
        whole = special.gammaln(shape) - shape * np.log(mean) + mean
    logs = np.log(np.maximum(share, _UNDERFLOW) / 2) + whole
    if (lost := share < _UNDERFLOW).any():
        logs[lost] = _log_far_below(model, failures[lost], exposures[lost], hazard)
    return logs


def _log_far_below(model: Model, failures: Floats, exposures: Floats, hazard: float) -> Floats:
    """ln M at a rate far below the pool's own. With u² = exp(-v), the integrand is then nearly exponential."""
    shape, odds = failures[:, None] + 0.5, model.odds(hazard)
    survived = (exposures - failures if model is BINOMIAL else exposures)[:, None]
    decay = shape - survived * odds
    v = _NODES / decay
    gain = -odds * np.expm1(-v)
    logs = survived * (np.log1p(gain) if model is BINOMIAL else gain) - shape * v
    return np.log((np.exp(logs + _NODES) / (2 * decay)) @ _WEIGHTS)


def _log_beta(a: Floats, b: Floats) -> Floats:
    """SciPy subtracts log-gammas, which loses digits to a large b. Stirling's series subtracts them exactly."""
    total = a + b
    series = (1 / total - 1 / b) / 12 - (total**-3 - b**-3) / 360
    log_rising = (total - 0.5) * np.log1p(a / b) + a * (np.log(b) - 1) + series
    return np.where(b < 1000, special.betaln(a, b), special.gammaln(a) - log_rising)
