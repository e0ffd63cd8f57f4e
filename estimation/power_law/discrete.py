"""The discrete power law of MIL-HDBK-189C, for stages of pass/fail trials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation._checks import TooLargeError, check_count, check_probability, check_same_length
from estimation.power_law import _model
from estimation.power_law._results import Band, Interval, NoFitError, ReliabilityCurve, make_band
from estimation.power_law._stage_fit import StageFit
from estimation.power_law._stage_likelihood import StageLikelihood

_MAX_TRIALS = 10**12


@dataclass(frozen=True)
class DiscretePowerLawFit(StageFit):
    """`reliability` and its approximate limits are those of the latest stage that has trials."""

    reliability: float

    def reliability_lower(self, confidence: float = 0.9) -> float:
        return self._reliability_band(confidence).lower[-1]

    def reliability_upper(self, confidence: float = 0.9) -> float:
        return self._reliability_band(confidence).upper[-1]

    def reliability_interval(self, confidence: float = 0.9) -> Interval:
        side = _model.one_sided(confidence)
        return Interval(self.reliability_lower(side), self.reliability_upper(side))

    def further_trials(self, requirement: float) -> int | None:
        """More trials until the estimate reaches `requirement`, if the trend held. None if never."""
        requirement = check_probability(requirement, "requirement")
        if self.reliability >= requirement:
            return 0
        model = self._likelihood
        trials_per_failure = model.end / (model.theta * self.beta)
        more = _model.further_time(model.end, self.beta, trials_per_failure, 1 / (1 - requirement))
        # Trial i fails with the curve's slope at about i − 1/2.
        return None if more is None else math.ceil(more + 0.5)

    def curve(self, confidence: float = 0.9) -> ReliabilityCurve:
        """The fit at each stage, between one-sided limits at this confidence."""
        model = self._likelihood
        failures = self._band(lambda log_theta, beta: log_theta + beta * model.ages, confidence)
        return ReliabilityCurve(tuple(map(int, model.ends)), failures, self._reliability_band(confidence))

    def _reliability_band(self, confidence: float) -> Band:
        model = self._likelihood
        least, greatest = model.limits(model.log_rates_at, confidence)
        return make_band(*map(_reliability, (model.estimate(model.log_rates_at), greatest, least)))


def _reliability(log_failure_probability: np.ndarray) -> np.ndarray:
    return 1 - np.exp(np.minimum(log_failure_probability, 0))


def fit_discrete_power_law(successes: Iterable[int], trials: Iterable[int]) -> DiscretePowerLawFit:
    """Fit pass/fail stages, oldest first.

    In a stage of trials u + 1 to v, each fails with probability λ (v^β − u^β) / (v − u).
    Stages with no trials are skipped. Raises `NoFitError` where the data determine no curve.

    >>> fit = fit_discrete_power_law([9, 16, 11, 16], [14, 19, 15, 20])
    >>> round(fit.beta, 2), round(fit.reliability, 2)
    (0.78, 0.81)
    """
    passed = _model.check_each(successes, "successes", check_count)
    sizes = _model.check_each(trials, "trials", check_count)
    check_same_length(successes=passed, trials=sizes)
    failures = [size - count for count, size in zip(passed, sizes, strict=True)]
    for i, count in enumerate(failures):
        if count < 0:
            raise ValueError(f"successes[{i}] must be at most trials[{i}] ({sizes[i]}), not {passed[i]}")
    if sum(sizes) > _MAX_TRIALS:
        raise TooLargeError(f"trials must total at most {_MAX_TRIALS:,}, not {sum(sizes):,}")
    if any(failures) and not any(passed):
        raise NoFitError("Every trial has failed, so there is no growth to fit yet.")
    model = StageLikelihood(failures, sizes, binomial=True)
    reliability = float(_reliability(model.estimate(model.log_rates_at))[-1])
    return DiscretePowerLawFit(model, model.beta, model.scale, reliability=reliability)
