import numpy as np
import pytest
from scipy import stats

from estimation.life.compare import compare_life_models, goodness_of_fit
from estimation.life.fit import fit_life

TIMES, FAILED = np.array([12.0, 30, 41, 55, 55, 70, 90, 200]), np.array([1, 1, 0, 1, 0, 1, 1, 0], dtype=bool)


@pytest.mark.parametrize(
    ("options", "distribution"),
    [
        ({"model": "weibull"}, lambda life, shape: stats.weibull_min(shape, scale=life)),
        ({"model": "weibull", "shape": 2}, lambda life: stats.weibull_min(2, scale=life)),
        ({"model": "lognormal"}, lambda location, scale: stats.lognorm(scale, scale=np.exp(location))),
        ({"model": "loglogistic"}, lambda life, shape: stats.fisk(shape, scale=life)),
        ({"model": "normal"}, stats.norm),
        ({"model": "exponential"}, lambda mean: stats.expon(scale=mean)),
        ({"model": "exponential2"}, stats.expon),
    ],
)
def test_against_scipys_densities_and_kaplan_meier(options, distribution):
    fit = fit_life(TIMES, FAILED, **options)
    fitted, goodness = distribution(*map(fit.estimate, fit.parameters)), goodness_of_fit(fit)
    log_likelihood = fitted.logpdf(TIMES[FAILED]).sum() + fitted.logsf(TIMES[~FAILED]).sum()
    assert goodness.aic == pytest.approx(2 * len(fit.parameters) - 2 * log_likelihood)
    steps = stats.ecdf(stats.CensoredData.right_censored(TIMES, ~FAILED)).sf
    around = np.concatenate([TIMES, TIMES - 1e-9])
    assert goodness.distance == pytest.approx(np.abs(steps.evaluate(around) - fitted.sf(around)).max())


@pytest.mark.parametrize(
    ("model", "truth"),
    [("weibull", stats.weibull_min(2)), ("lognormal", stats.lognorm(1)), ("normal", stats.norm(9))],
)
def test_a_large_censored_sample_picks_its_own_model(model, truth):
    lives, end = truth.rvs(3000, random_state=1), truth.ppf(0.8)
    assert compare_life_models(np.minimum(lives, end), lives < end)[0].model == model


def test_models_that_cannot_be_fitted_come_last_with_their_reason():
    first, *others = compare_life_models([5, 6], [False, False], models=["weibull", "normal", "exponential"])
    assert (first.model, first.reason, first.goodness.distance) == ("exponential", None, 0)
    assert [(row.fit, row.reason[:14]) for row in others] == [(None, "No unit failed")] * 2
