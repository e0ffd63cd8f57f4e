"""Unbiased and Bayes point estimates for the two-parameter exponential models, in closed form.

Zhou and others, Reliability Statistical Analysis, propositions 1.3 and 1.4, and their forms under μ ≥ 0.
"""

import math
from typing import Any

from scipy import special

from estimation.life._threshold import Threshold, cumulative_hazard
from estimation.life.sample import NoAnswerError


def unbiased_estimate(model: Threshold, measure: str, at: Any) -> float:
    """The minimum-variance unbiased estimate, the same for both models. That of μ can be negative."""
    units, failures, first, exposure = model.units, model.failures, model.first, model.exposure
    if not model.sample.supports_exact_limits:
        raise NoAnswerError("An unbiased estimate needs a test that ran to the end or stopped at a failure.")
    match measure:
        case "scale":
            return exposure / (failures - 1)
        case "failure_rate" if at is None:
            _require_three_failures(model, "An unbiased")
            return (failures - 2) / exposure
        case "location" | "life" | "mean":
            return first + exposure / (failures - 1) * (cumulative_hazard(measure, at) - 1 / units)
        case "reliability":
            if at < first:
                return 1.0
            remaining = 1 - (at - first) / exposure
            return (units - 1) / units * remaining ** (failures - 2) if remaining > 0 else 0.0
    raise NoAnswerError("No unbiased estimate of this measure is known.")


def bayes_estimate(model: Threshold, measure: str, at: Any) -> float:
    """The posterior mean under the prior 1/θ."""
    units, shape, first, exposure = model.units, model.failures - 1, model.first, model.exposure
    if model.truncated:
        model.require_room()
    log_ratio = math.log1p(units * first / exposure) if model.truncated else math.inf  # ln(τ/s)

    def kept(power: int) -> float:
        return -math.expm1(-power * log_ratio)

    def laplace(time: float) -> float:
        return math.exp(-shape * math.log1p(time / exposure))

    if measure == "failure_rate" and at is None:
        return shape / exposure * kept(shape + 1) / kept(shape)
    if measure == "reliability":
        if model.truncated and at <= 0:
            return 1.0
        lost = units / (units + 1) * laplace(units * first + at) if model.truncated else 0.0
        if at >= first:
            whole = units / (units + 1) * laplace(at - first)
        else:
            whole = 1 - laplace(units * (first - at)) / (units + 1)
        return min(max((whole - lost) / kept(shape), 0.0), 1.0)
    if measure not in ("scale", "location", "life", "mean"):
        raise NoAnswerError("No Bayes estimate of this measure is offered.")

    if model.truncated:
        scale = exposure * log_ratio * float(special.exprel((1 - shape) * log_ratio)) / kept(shape)
    else:
        _require_three_failures(model, "A Bayes")
        scale = exposure / (shape - 1)
    if measure == "scale":
        return scale
    life = first / kept(shape) + scale * (cumulative_hazard(measure, at) - 1 / units)
    if measure == "mean" and not model.truncated:
        model.require_room()
        # Lives below 0 count as 0.
        life += scale / (units * (units + 1)) * (1 + units * first / exposure) ** (1 - shape)
    return life


def _require_three_failures(model: Threshold, estimate: str) -> None:
    if model.failures < 3:
        raise NoAnswerError(f"{estimate} estimate of this measure needs at least three failures.")
