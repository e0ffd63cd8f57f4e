"""Goodness of fit under censoring, and the models side by side."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation._checks import check_choice, check_sequence
from estimation.life._turnbull import failed_fraction
from estimation.life.fit import LIFE_MODELS, LifeFit, fit_sample
from estimation.life.sample import NoAnswerError, read_sample


@dataclass(frozen=True)
class GoodnessOfFit:
    """`aic` ranks models of one sample: lower is better, and a gap under 2 says little.

    `distance` is the largest gap between the fitted reliability and the Kaplan-Meier estimate, or
    Turnbull's at the sample's own times if some failures were found at inspections.
    """

    log_likelihood: float
    aic: float
    distance: float


@dataclass(frozen=True)
class ModelComparison:
    """One model's fit and its goodness, or else the reason that it has none."""

    model: str
    fit: LifeFit | None = None
    goodness: GoodnessOfFit | None = None
    reason: str | None = None


def goodness_of_fit(fit: LifeFit) -> GoodnessOfFit:
    """The likelihood is that of the values themselves, so models of the logarithm compare with the rest."""
    fitted, sample = fit._fitted, fit._fitted.sample
    if sample.intervals.units:
        distance = np.abs(1 - fitted.survival(sample.values) - failed_fraction(sample, sample.values)).max()
    else:
        steps = np.append(1.0, np.cumprod(1 - sample.failures.counts / sample.at_risk()))
        curve = fitted.survival(np.append(sample.failures.values, sample.values.max()))
        distance = max(np.abs(curve - steps).max(), np.abs(curve[:-1] - steps[1:]).max(initial=0))
    aic = 2 * len(fit.parameters) - 2 * fitted.log_likelihood
    return GoodnessOfFit(fitted.log_likelihood, aic, float(distance))


def compare_life_models(
    times: Iterable[float],
    failed: Iterable[bool],
    *,
    counts: Iterable[int] | None = None,
    models: Iterable[str] = LIFE_MODELS,
    stopped_by_clock: bool = False,
    last_seen_working: Iterable[float | None] | None = None,
) -> tuple[ModelComparison, ...]:
    """Every model fitted to one sample, lowest AIC first. Those that cannot be fitted come last."""
    sample = read_sample(times, failed, counts, stopped_by_clock, last_seen_working)
    rows = []
    for model in check_sequence(models, "models"):
        try:
            fit = fit_sample(sample, check_choice(model, "model", LIFE_MODELS))
        except NoAnswerError as error:
            rows.append(ModelComparison(model, reason=str(error)))
        else:
            rows.append(ModelComparison(model, fit, goodness_of_fit(fit)))
    return tuple(sorted(rows, key=lambda row: row.goodness.aic if row.goodness else np.inf))
