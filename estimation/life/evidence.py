"""The limits on which a requirement may be signed off: those that are exact, or measured to hold."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from estimation._checks import check_choice
from estimation.life._location_scale import LocationScale
from estimation.life._numerics import check_resolved_confidence
from estimation.life._threshold import Threshold
from estimation.life.compare import goodness_of_fit
from estimation.life.fit import LIFE_MODELS, LifeFit, checked_argument, checked_shape, fit_sample
from estimation.life.sample import Array, Group, NoAnswerError, Sample

CLAIMABLE = ("life", "reliability", "mean", "repair_time", "maintainability")
Basis = Literal["exact", "measured", "distribution_free"]

_SURPRISING = 0.002  # The chance of a count of failures, below which the model is doubted.
_AIC_GAP = 6.0


@dataclass(frozen=True)
class Claim:
    """One-sided limits. Each is None where none holds its confidence, or the data give none."""

    estimate: float | None
    lower: float | None
    upper: float | None
    basis: Basis


@dataclass(frozen=True, eq=False)
class LifeEvidence:
    """A limit must hold under each of `fits`. With none it uses no model, and `doubt` says why."""

    sample: Sample
    fits: tuple[LifeFit, ...]
    doubt: str | None = None

    def claim(self, measure: str, at: float | None = None, *, confidence: float = 0.9) -> Claim:
        """For one of CLAIMABLE, with `at` as in `LifeFit.limits`."""
        argument = checked_argument(check_choice(measure, "measure", CLAIMABLE), at)
        if not self.fits:
            limits = _without_model(self.sample, measure, argument, check_resolved_confidence(confidence))
            return Claim(None, *limits, "distribution_free")
        each = [fit.limits(measure, at, confidence=confidence) for fit in self.fits]
        fitted = self.fits[0]._fitted
        hopeful = measure == "mean" and isinstance(fitted, LocationScale) and fitted.logarithmic
        return Claim(
            _finite(each[0].estimate) if self.sample.failed_units else None,
            None if hopeful else _finite(min(limits.lower for limits in each)),
            _finite(max(limits.upper for limits in each)),
            "exact" if each[0].kind == "exact" else "measured",
        )


def weigh_sample(sample: Sample, model: str, shape: float | None = None) -> LifeEvidence:
    """Choose what limits may rest on. docs/life-methods.md has the coverage of each choice.

    >>> from estimation.life.sample import read_sample
    >>> weigh_sample(read_sample([500], [False], counts=[22]), "weibull").claim("life", 0.9).lower
    500.0
    """
    try:
        fit = fit_sample(sample, check_choice(model, "model", LIFE_MODELS), checked_shape(model, shape))
    except NoAnswerError:
        return LifeEvidence(sample, (), "The model cannot be fitted to these data.")
    if misfit := _misfit(fit, sample):
        return LifeEvidence(sample, (), f"The model fits poorly: {misfit}.")
    if sample.supports_exact_limits:
        return LifeEvidence(sample, (fit,))
    if isinstance(fit._fitted, Threshold):
        return LifeEvidence(sample, (), "This model's limits hold only if the test stopped at a failure.")
    ends_with_survivors = sample.suspensions.values.max(initial=-np.inf) == sample.values.max()
    if isinstance(fit._fitted, LocationScale) and ends_with_survivors:
        return LifeEvidence(sample, (fit, fit_sample(_with_one_more_failure(sample), model)))
    return LifeEvidence(sample, (fit,))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _with_one_more_failure(sample: Sample) -> Sample:
    """A test that the clock stopped might have been about to see one: the exponential's 2r + 2."""
    failures, suspensions = sample.failures, sample.suspensions
    values, position = np.unique(np.append(failures.values, suspensions.values[-1]), return_inverse=True)
    left = np.append(suspensions.counts[:-1], suspensions.counts[-1] - 1)
    return replace(
        sample,
        failures=Group(values, np.bincount(position, np.append(failures.counts, 1.0)).astype(float)),
        suspensions=Group(suspensions.values[left > 0], left[left > 0]),
    )


def _misfit(fit: LifeFit, sample: Sample) -> str | None:
    times = np.unique(sample.values)
    surviving = np.clip(fit._fitted.survival(times), 0, 1)
    if not isinstance(
        fit._fitted, Threshold
    ):  # Its curve starts at the first failure, and gives that no chance.
        for known, share, more in (
            (_failed_by(sample, times), 1 - surviving, "had failed by"),
            (_working_at(sample, times), surviving, "were working at"),
        ):
            chance = np.where(known > 0, special.betainc(known, fit.units - known + 1, share), 1)
            if chance.min() < _SURPRISING:
                return f"more units {more} {times[chance.argmin()]:g} than it allows"
    aic = 2 * len(fit.parameters) - 2 * fit._fitted.log_likelihood
    for rival in ("weibull", "lognormal"):
        if (rival, 2) == (fit.model, len(fit.parameters)):
            continue
        try:
            gap = aic - goodness_of_fit(fit_sample(sample, rival)).aic
        except NoAnswerError:
            continue
        if gap > _AIC_GAP:
            return f"a fitted {rival.replace('weibull', 'Weibull')} model suits the data far better"
    return None


def _up_to(values: Array, counts: Array, times: Array, side: Literal["left", "right"]) -> Array:
    order = np.argsort(values)
    return np.append(0.0, np.cumsum(counts[order]))[np.searchsorted(values[order], times, side)]


def _last_seen(sample: Sample) -> Array:
    return np.concatenate([sample.failures.values, sample.suspensions.values, sample.intervals.lows])


def _working_at(sample: Sample, times: Array) -> Array:
    return sample.counts.sum() - _up_to(_last_seen(sample), sample.counts, times, "left")


def _failed_by(sample: Sample, times: Array) -> Array:
    groups = (sample.failures, sample.intervals)
    return np.sum([_up_to(group.values, group.counts, times, "right") for group in groups], axis=0)


def _reliability_limits(sample: Sample, times: Array, confidence: float) -> tuple[Array, Array]:
    """Clopper and Pearson's. A failed unit that was not seen working at a time counts against the lower one."""
    units, working, failed = sample.counts.sum(), _working_at(sample, times), _failed_by(sample, times)
    withdrawn = _up_to(sample.suspensions.values, sample.suspensions.counts, times, "left")
    lower = special.betaincinv(working, units - withdrawn - working + 1, 1 - confidence)
    upper = special.betaincinv(units - failed + 1, failed, confidence)
    return np.where(working > 0, lower, 0), np.where(failed > 0, upper, 1)


def _without_model(
    sample: Sample, measure: str, at: float, confidence: float
) -> tuple[float | None, float | None]:
    if measure == "mean":
        return None, None
    if measure in ("reliability", "maintainability"):
        (lower,), (upper,) = _reliability_limits(sample, np.array([at]), confidence)
        return (
            (float(lower), float(upper)) if measure == "reliability" else (float(1 - upper), float(1 - lower))
        )
    surviving, times = at if measure == "life" else 1 - at, np.union1d(sample.values, _last_seen(sample))
    lower, upper = _reliability_limits(sample, times, confidence)
    return (
        _finite(times[lower >= surviving].max(initial=-np.inf)),
        _finite(times[upper <= surviving].min(initial=np.inf)),
    )
