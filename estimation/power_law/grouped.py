"""The power law fitted to the failures counted in consecutive intervals of test time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation._checks import (
    check_count,
    check_non_negative,
    check_same_length,
)
from estimation.power_law import _model
from estimation.power_law._results import Band, Interval, MtbfCurve
from estimation.power_law._stage_fit import StageFit
from estimation.power_law._stage_likelihood import StageLikelihood


@dataclass(frozen=True)
class GroupedPowerLawFit(StageFit):
    """`mtbf` and its approximate limits are instantaneous, at `end_time`."""

    end_time: float
    mtbf: float

    def mtbf_lower(self, confidence: float = 0.9) -> float:
        return self._mtbf_band(np.zeros(1), confidence).lower[0]

    def mtbf_upper(self, confidence: float = 0.9) -> float:
        return self._mtbf_band(np.zeros(1), confidence).upper[0]

    def mtbf_interval(self, confidence: float = 0.9) -> Interval:
        side = _model.one_sided(confidence)
        return Interval(self.mtbf_lower(side), self.mtbf_upper(side))

    def further_time(self, requirement: float) -> float | None:
        """More test time until the estimated MTBF reaches `requirement`, if the trend held. None if never."""
        return _model.further_time(self.end_time, self.beta, self.mtbf, requirement)

    def curve(self, confidence: float = 0.9) -> MtbfCurve:
        """The fit from the middle of the first stage to the end, between one-sided limits."""
        times = _model.chart_times(self._likelihood.ends[0] / 2, self.end_time)
        ages = np.log(times / self.end_time)
        failures = self._band(lambda log_theta, beta: log_theta + beta * ages, confidence)
        return MtbfCurve(tuple(times.tolist()), failures, self._mtbf_band(ages, confidence))

    def _mtbf_band(self, ages: np.ndarray, confidence: float) -> Band:
        log_end = math.log(self.end_time)
        return self._band(
            lambda log_theta, beta: log_end - log_theta - np.log(beta) + (1 - beta) * ages, confidence
        )


def fit_grouped_power_law(failures: Iterable[int], times: Iterable[float]) -> GroupedPowerLawFit:
    """Fit the Crow-AMSAA model to each stage's failures and its own (not cumulative) test time, oldest first.

    Stages with no test time are skipped. Raises `NoFitError` where the data determine no curve.

    >>> fit = fit_grouped_power_law([12, 6, 15, 3, 18, 16], [62, 38, 87, 23, 140, 150])
    >>> round(fit.beta, 4), round(fit.mtbf, 2)
    (0.8136, 8.78)
    """
    counts = _model.check_each(failures, "failures", check_count)
    lengths = _model.check_each(times, "times", check_non_negative)
    check_same_length(failures=counts, times=lengths)
    model = StageLikelihood(counts, lengths, binomial=False)
    mtbf = model.end / (model.theta * model.beta)
    return GroupedPowerLawFit(model, model.beta, model.scale, end_time=model.end, mtbf=mtbf)
