"""The engine against closed forms, SciPy's fits and brute-force integration."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from estimation.life import _likelihood
from estimation.life.fit import fit_life

FAMILIES = {
    "normal": stats.norm,
    "lognormal": stats.norm,
    "extreme_value": stats.gumbel_l,
    "weibull": stats.gumbel_l,
    "logistic": stats.logistic,
    "loglogistic": stats.logistic,
}
LOGARITHMIC = ("lognormal", "weibull", "loglogistic")
TIMES = np.array([61.0, 70, 74, 83, 88, 90, 97, 104, 109, 118, 120, 120])
FAILED = np.array([0, 1, 1, 1, 0, 1, 1, 1, 1, 1, 0, 0], dtype=bool)


@pytest.mark.parametrize("units", [2, 3, 5, 30, 2000])
@pytest.mark.parametrize("confidence", [0.6, 0.9, 0.999])
def test_complete_normal_sample_against_noncentral_t_and_chi_square(units, confidence):
    values = np.random.default_rng(units).normal(50, 2, units)
    fit, root, degrees = fit_life(values, [True] * units, model="normal"), math.sqrt(units), units - 1
    mean, deviation = values.mean(), values.std(ddof=1)

    def assert_levels(first, second):
        assert [first, 1 - second] == pytest.approx([confidence] * 2, abs=2e-6)

    for reliability in (0.1, 0.5, 0.9, 1 - 1e-6):
        limits = fit.limits("life", reliability, confidence=confidence)
        factors = (mean - np.array([limits.lower, limits.upper])) / deviation * root
        assert_levels(*stats.nct.cdf(factors, degrees, special.ndtri(reliability) * root))
    limits = fit.limits("reliability", mean - deviation, confidence=confidence)
    assert_levels(*stats.nct.cdf(root, degrees, special.ndtri([limits.lower, limits.upper]) * root))
    limits = fit.limits("scale", confidence=confidence)
    assert_levels(
        *stats.chi2.cdf(degrees * (deviation / np.array([limits.lower, limits.upper])) ** 2, degrees)
    )
    limits = fit.limits("variation", confidence=confidence)
    level = stats.nct.cdf(root * mean / deviation, degrees, root / limits.upper)
    assert level == pytest.approx(confidence, abs=2e-6) or (limits.upper == math.inf and level < confidence)


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.9999])
@pytest.mark.parametrize(("failures", "survivors"), [([10.0, 40, 55, 70, 90], 5000), ([10.0, 90], 3)])
def test_weibull_against_the_incomplete_gamma_integral(failures, survivors, reliability):
    r, logs = len(failures), np.log(np.array(failures) / 90)
    fit = fit_life([*failures, 90], [True] * r + [False], counts=[1] * r + [survivors], model="weibull")
    limit = math.log(fit.life_lower(reliability, 0.9) / 90)

    def density(shape, below):
        total = np.exp(shape * logs).sum() + survivors
        reach = total * -math.log(reliability) * math.exp(min(-shape * limit, 600))
        weight = shape ** (r - 2) * math.exp(shape * logs.sum()) * (survivors / total) ** r
        return weight * (special.gammaincc(r, reach) if below else 1)

    below, whole = (integrate.quad(density, 0, 40, (part,), points=[0.1, 1, 3])[0] for part in (True, False))
    assert below / whole == pytest.approx(0.1, abs=1e-6)


def measures(model, location, scale):
    """Each measure from its definition."""
    standard, log = FAMILIES[model], model in LOGARITHMIC
    z = {time: ((math.log(time) if log else time) - location) / scale for time in (60, 75, 140)}
    life = location + scale * standard.ppf(0.1)
    if log:
        moment = {
            "lognormal": lambda power: np.exp(power**2 / 2),
            "weibull": lambda power: special.gamma(1 + power),
            "loglogistic": lambda power: 1 / np.maximum(np.sinc(np.minimum(power, 1)), 1e-100),
        }[model]
        mean = np.exp(location) * moment(scale)
        variation = np.sqrt(np.abs(moment(2 * scale) / moment(scale) ** 2 - 1))
    else:
        mean = location + scale * standard.mean()
        variation = np.where(mean > 0, scale * standard.std() / mean, np.inf)
    return {
        ("life", 0.9): np.exp(life) if log else life,
        ("reliability", 75): standard.sf(z[75]),
        ("within", (60, 140)): standard.cdf(z[140]) - standard.cdf(z[60]),
        ("mean", None): mean,
        ("failure_rate", 75): np.exp(standard.logpdf(z[75]) - standard.logsf(z[75]))
        / scale
        / (75 if log else 1),
        ("variation", None): variation,
        ("location", None): location,
        ("scale", None): scale,
    }


@pytest.mark.parametrize("model", FAMILIES)
def test_every_measure_against_scipys_fit_and_a_brute_force_posterior(model):
    standard, values = FAMILIES[model], np.log(TIMES) if model in LOGARITHMIC else TIMES
    fit = fit_life(TIMES, FAILED, model=model)
    data = stats.CensoredData.right_censored(values, ~FAILED)
    location, scale = standard.fit(data, loc=values.mean(), scale=values.std())
    for question, value in measures(model, location, scale).items():
        assert fit.estimate(*question) == pytest.approx(value, rel=2e-3), question

    # A Fibonacci lattice in (μ/σ, ln σ), densest at the peak. No two points share a value of a measure.
    index = np.arange(46_368)
    first, second = (index + 0.5) / len(index), (index * 28_657 % len(index) + 0.5) / len(index)
    scales = scale * np.exp(0.22 * special.logit(first))
    locations = location + scales * 0.35 * special.logit(second)
    z = (values[:, None] - locations) / scales
    weights = np.exp(standard.logpdf(z[FAILED]).sum(0) + standard.logsf(z[~FAILED]).sum(0))
    weights *= scales ** (1.0 - FAILED.sum()) / (first * (1 - first) * second * (1 - second))
    for question, drawn in measures(model, locations, scales).items():
        limits = fit.limits(*question)
        levels = [weights[drawn <= limit].sum() / weights.sum() for limit in (limits.lower, limits.upper)]
        assert levels == pytest.approx([0.1, 0.9], abs=6e-4), question


@pytest.mark.parametrize("model", FAMILIES)
def test_a_band_open_on_one_side_is_one_sided_reliability(model):
    fit = fit_life(TIMES, FAILED, model=model)
    band, one_sided = fit.limits("within", (75, 1e60)), fit.limits("reliability", 75)
    assert (band.lower, band.upper) == pytest.approx((one_sided.lower, one_sided.upper), abs=1e-6)
    assert fit.limits("within", (-1e60, 75)).lower == pytest.approx(1 - one_sided.upper, abs=1e-6)


@pytest.mark.parametrize("model", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("share_failed", [0.01, 0.7])
def test_condensing_a_large_sample_keeps_its_limits(model, share_failed, monkeypatch):
    random = np.random.default_rng(4)
    times, failed = random.weibull(2, 700), random.random(700) < share_failed
    condensed = fit_life(times, failed, model=model).life_lower(0.9)
    monkeypatch.setattr(_likelihood, "_CONDENSE_ABOVE", math.inf)
    assert condensed == pytest.approx(fit_life(times, failed, model=model).life_lower(0.9), rel=1e-6)


def test_repair_time_and_maintainability_against_the_noncentral_t():
    hours = np.array([0.2, 0.35, 0.5, 0.6, 0.9, 1.4, 2.2])
    fit, logs = fit_life(hours, [True] * 7, model="lognormal"), np.log(hours)
    factor = stats.nct.ppf(0.9, 6, special.ndtri(0.95) * math.sqrt(7)) / math.sqrt(7)
    longest = fit.limits("repair_time", 0.95)
    assert longest.upper == pytest.approx(math.exp(logs.mean() + factor * logs.std(ddof=1)), rel=1e-5)
    assert longest.kind == "exact"
    assert fit.limits("maintainability", longest.upper).lower == pytest.approx(0.95, abs=1e-7)
    assert fit.estimate("maintainability", longest.estimate) == pytest.approx(0.95)


def test_weibull_parameters_are_functions_of_location_and_scale():
    fit = fit_life(TIMES, FAILED, model="weibull")
    assert fit.parameters == ("characteristic_life", "shape")
    assert fit.limits("shape").lower == pytest.approx(1 / fit.limits("scale").upper)
    assert fit.limits("characteristic_life").lower == pytest.approx(math.exp(fit.limits("location").lower))


def test_the_weibull_b10_limit_covers_with_five_failures_of_ten():
    failed, b10 = np.arange(10) < 5, (-math.log(0.9)) ** 0.5
    lives = np.sort(np.random.default_rng(6).weibull(2, (250, 10)))
    held = sum(
        fit_life(np.minimum(row, row[4]), failed, model="weibull").life_lower(0.9) <= b10 for row in lives
    )
    assert stats.binomtest(int(held), 250, 0.9).pvalue > 0.01
