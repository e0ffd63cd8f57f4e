"""The power law fitted to known failure times, with exact limits."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from estimation._checks import check_confidence, check_non_negative, check_sequence
from estimation.power_law import _model, cramer_von_mises, trend
from estimation.power_law._pivots import conditional_count_root, gamma_product_quantile, log_gamma_quantile
from estimation.power_law._results import FitTest, Interval, MtbfCurve, NoFitError, TrendTest, make_band


@dataclass(frozen=True)
class PowerLawFit:
    """λ t^β failures are expected by time t. `beta`, `scale` (λ) and `mtbf` are maximum-likelihood estimates.

    `mtbf` and its limits are instantaneous, at `end_time`. The confidence of a `_lower` or `_upper` limit is
    one-sided, and that of an `_interval` two-sided.
    """

    _times: np.ndarray = field(repr=False, compare=False)
    failures: int
    end_time: float
    stopped_at_failure: bool
    beta: float
    scale: float | None
    mtbf: float

    limits_are_exact = True

    @property
    def beta_unbiased(self) -> float | None:
        """None for a test stopped at its second failure, which has no unbiased estimate."""
        return (self._k - 1) / self._w if self._k > 1 else None

    @property
    def mtbf_unbiased(self) -> float:
        """Unbiased if stopped at a failure; if at a time, short by the chance of fewer than two failures."""
        return self._w * self.end_time / (self._k * (self._k + 1))

    @property
    def mtbf_bias_corrected(self) -> float | None:
        """T / (n × the unbiased β), the figure that many reports give."""
        beta = self.beta_unbiased
        return None if beta is None else self.end_time / (self.failures * beta)

    def beta_lower(self, confidence: float = 0.9) -> float:
        return float(special.gammainccinv(self._k, check_confidence(confidence))) / self._w

    def beta_upper(self, confidence: float = 0.9) -> float:
        return float(special.gammaincinv(self._k, check_confidence(confidence))) / self._w

    def beta_interval(self, confidence: float = 0.9) -> Interval:
        """Exact, and also the Bayes and fiducial interval."""
        side = _model.one_sided(confidence)
        return Interval(self.beta_lower(side), self.beta_upper(side))

    def mtbf_lower(self, confidence: float = 0.9) -> float:
        confidence = check_confidence(confidence)
        if self.stopped_at_failure:
            return self._pivot_mtbf(confidence)
        return self._w * self.end_time / conditional_count_root(self.failures, at_most=1 - confidence)

    def mtbf_upper(self, confidence: float = 0.9) -> float:
        confidence = check_confidence(confidence)
        if self.stopped_at_failure:
            return self._pivot_mtbf(1 - confidence)
        return self._w * self.end_time / conditional_count_root(self.failures - 1, at_most=confidence)

    def mtbf_interval(self, confidence: float = 0.9) -> Interval:
        side = _model.one_sided(confidence)
        return Interval(self.mtbf_lower(side), self.mtbf_upper(side))

    def mtbf_bayes_interval(self, confidence: float = 0.9) -> Interval:
        """The Bayes interval under the non-informative prior, which is also the fiducial interval.

        Stopped at a failure it equals the exact interval. Stopped at a time it is narrower, and not exact.
        """
        side = _model.one_sided(confidence)
        return Interval(self._pivot_mtbf(side), self._pivot_mtbf(1 - side))

    @property
    def laplace_trend(self) -> TrendTest:
        return trend.laplace_test(self._ratios)

    @property
    def chi_square_trend(self) -> TrendTest:
        return trend.chi_square_test(self._ratios)

    @property
    def cramer_von_mises(self) -> float | None:
        """The statistic, with the unbiased β. None where that is."""
        return float(cramer_von_mises.statistic(np.log(self._ratios))) if self._k > 1 else None

    @property
    def fit_test(self) -> FitTest | None:
        """The Cramér–von Mises statistic with its p-value."""
        statistic = self.cramer_von_mises
        return None if statistic is None else FitTest(statistic, cramer_von_mises.p_value(statistic, self._k))

    def further_time(self, requirement: float) -> float | None:
        """More test time until the estimated MTBF reaches `requirement`, if the trend held. None if never."""
        return _model.further_time(self.end_time, self.beta, self.mtbf, requirement)

    def curve(self, confidence: float = 0.9) -> MtbfCurve:
        """The fit from the first failure to the end, between one-sided limits at this confidence."""
        confidence = check_confidence(confidence)
        times = _model.chart_times(self._times[0], self.end_time)
        ages = np.log(times / self.end_time)
        n = self.failures

        def log_quantiles(shape: int, probability: float, power: int) -> np.ndarray:
            """Of θ (βw)^power (t / T)^β, where θ is Gamma(shape) and βw is Gamma(k)."""
            tilts = ages / self._w
            return np.array(
                [log_gamma_quantile(shape, self._k, probability, power=power, tilt=t) for t in tilts]
            )

        def mtbf_through(last: float, log_slopes: np.ndarray) -> np.ndarray:
            return _model.bounded_exp(math.log(last) + ages - log_slopes + log_slopes[-1])

        # As in the Poisson limit, a test stopped at a time counts one more failure on the pessimistic side.
        pessimistic = n if self.stopped_at_failure else n + 1
        failures = (
            math.log(n) + self.beta * ages,
            log_quantiles(n, 1 - confidence, 0),
            log_quantiles(pessimistic, confidence, 0),
        )
        mtbf = make_band(
            mtbf_through(self.mtbf, self.beta * ages),
            mtbf_through(self.mtbf_lower(confidence), log_quantiles(pessimistic, confidence, 1)),
            mtbf_through(self.mtbf_upper(confidence), log_quantiles(n, 1 - confidence, 1)),
        )
        return MtbfCurve(tuple(times.tolist()), make_band(*map(_model.bounded_exp, failures)), mtbf)

    @property
    def _k(self) -> int:
        """The number of failure times that were free to fall anywhere before the end."""
        return self.failures - self.stopped_at_failure

    @property
    def _w(self) -> float:
        """Σ ln(T / t_i)."""
        return self.failures / self.beta

    @property
    def _ratios(self) -> np.ndarray:
        return self._times[: self._k] / self.end_time

    def _pivot_mtbf(self, probability: float) -> float:
        return self._w * self.end_time / gamma_product_quantile(self.failures, self._k, probability)


def fit_power_law(failure_times: Iterable[float], *, end_time: float | None = None) -> PowerLawFit:
    """Fit the Crow-AMSAA model to cumulative failure times, in any order and with ties.

    Give `end_time` if the test stopped at a time; leave it out if it stopped at its last failure.
    Raises `NoFitError` where the data determine no curve.

    >>> fit = fit_power_law([64.0, 1054.5, 1826.5], end_time=2050)
    >>> round(fit.beta, 3), round(fit.mtbf), round(fit.mtbf_lower(0.8))
    (0.706, 967, 432)
    """
    times = _sorted_times(failure_times)
    stated_end = None if end_time is None else check_non_negative(end_time, "end_time")
    _model.check_enough_failures(len(times))
    first, last = float(times[0]), float(times[-1])
    end = last if stated_end is None else stated_end
    if first == 0:
        raise NoFitError(
            "A failure is recorded at time 0. A growth curve needs some test time before each one."
        )
    if last > end:
        raise NoFitError(f"A failure is recorded at {last:.15g}, after the test ended at {end:.15g}.")
    if math.isclose(first, last, rel_tol=1e-12):
        raise NoFitError(f"All the failures are at the same time, {last:.10g}, so they show no trend.")
    _model.check_time_range(first, end)

    n = len(times)
    beta = n / -_sum_of_logs(times / end)
    return PowerLawFit(
        _times=times,
        failures=n,
        end_time=end,
        stopped_at_failure=end_time is None,
        beta=beta,
        scale=_model.scale_parameter(n, end, beta),
        mtbf=end / (n * beta),
    )


def _sum_of_logs(ratios: np.ndarray) -> float:
    """Of ascending ratios. Logarithms are most of a long fit's cost, so halves are first multiplied together."""
    half, odd = divmod(len(ratios), 2)
    if half < 250 or ratios[0] < 1e-150:  # Too few to pay, or a product could underflow.
        return float(np.log(ratios).sum())
    unpaired = math.log(ratios[-1]) if odd else 0.0
    return _sum_of_logs(ratios[:half] * ratios[half : 2 * half]) + unpaired


def _sorted_times(failure_times: Iterable[float]) -> np.ndarray:
    # Checking values one by one costs more than the whole fit, so plain numbers are checked as an array.
    values: np.ndarray | list[float]
    if type(failure_times) is np.ndarray and failure_times.ndim == 1:
        values, plain = failure_times, failure_times.dtype.kind in "fiu"
    else:
        values = check_sequence(failure_times, "failure_times")
        plain = set(map(type, values)) <= {float, int, np.float64}
    if plain and len(values):
        with suppress(OverflowError):
            times = np.array(values, dtype=float)
            if not (times[:-1] <= times[1:]).all():
                times.sort()
            if times[0] >= 0 and math.isfinite(times[-1]):
                return times
    return np.sort(_model.check_each(values, "failure_times", check_non_negative))
