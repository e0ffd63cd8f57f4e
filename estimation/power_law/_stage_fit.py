"""What the grouped and the discrete fit have in common."""

from dataclasses import dataclass, field

from estimation.power_law import _model
from estimation.power_law._results import Band, FitTest, Interval, TrendTest, make_band
from estimation.power_law._stage_likelihood import Quantity, StageLikelihood


@dataclass(frozen=True)
class StageFit:
    """`beta` and `scale` (λ) are maximum-likelihood estimates. All limits and p-values are approximate.

    The confidence of a `_lower` or `_upper` limit is one-sided, and that of an `_interval` two-sided.
    """

    _likelihood: StageLikelihood = field(repr=False, compare=False)
    beta: float
    scale: float | None

    limits_are_exact = False

    def beta_lower(self, confidence: float = 0.9) -> float:
        return self._likelihood.limits(lambda _, beta: beta, confidence)[0].item()

    def beta_upper(self, confidence: float = 0.9) -> float:
        return self._likelihood.limits(lambda _, beta: beta, confidence)[1].item()

    def beta_interval(self, confidence: float = 0.9) -> Interval:
        side = _model.one_sided(confidence)
        return Interval(self.beta_lower(side), self.beta_upper(side))

    @property
    def trend(self) -> TrendTest:
        """The likelihood-ratio test of β = 1."""
        return self._likelihood.trend

    @property
    def fit_test(self) -> FitTest | None:
        """Pearson's chi-square test. None where there are too few stages or failures for one."""
        return self._likelihood.fit_test

    def _band(self, log_quantity: Quantity, confidence: float) -> Band:
        logs = self._likelihood.estimate(log_quantity), *self._likelihood.limits(log_quantity, confidence)
        return make_band(*map(_model.bounded_exp, logs))
