"""The two-parameter exponential models against closed forms and numerical integration."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from estimation.life.fit import fit_life
from estimation.life.sample import NoAnswerError

MODELS = ("exponential2", "exponential2_truncated")
FAILURES, UNITS = [12.0, 30, 55, 90, 140], 8
FIRST, TOTAL = FAILURES[0], sum(FAILURES) + 3 * FAILURES[-1]
EXPOSURE = TOTAL - UNITS * FIRST
QUESTIONS = [
    ("location", None),
    ("scale", None),
    ("failure_rate", None),
    ("mean", None),
    ("life", 0.9),
    ("reliability", 5),
    ("reliability", 60),
]


def fitted(model, failures=FAILURES, units=UNITS):
    r = len(failures)
    return fit_life(
        [*failures, failures[-1]], [True] * r + [False], counts=[1] * r + [units - r], model=model
    )


def definition(measure, at, threshold, scale):
    if measure == "mean":
        return np.where(threshold >= 0, threshold + scale, scale * np.exp(np.minimum(threshold, 0) / scale))
    if measure == "reliability":
        return np.exp(-np.maximum(at - threshold, 0) / scale)
    if measure == "life":
        return threshold - scale * math.log(at)
    return {"location": threshold, "scale": scale, "failure_rate": 1 / scale}[measure]


def test_classical_limits_against_chi_square_and_f():
    fit = fitted("exponential2")
    assert fit.limits("scale").lower == pytest.approx(2 * EXPOSURE / stats.chi2.ppf(0.9, 8))
    assert fit.limits("failure_rate").upper == pytest.approx(stats.chi2.ppf(0.9, 8) / 2 / EXPOSURE)
    location = fit.limits("location")
    expected = FIRST - EXPOSURE / UNITS / 4 * stats.f.ppf([0.9, 0.1], 2, 8)
    assert [location.lower, location.upper] == pytest.approx(expected)


@pytest.mark.parametrize(("failures", "units"), [(FAILURES, 8), ([12.0, 30], 2), (FAILURES, 5005)])
def test_a_life_limit_before_the_first_failure_has_a_closed_form(failures, units):
    reliability, r = 1 - 0.5 / units, len(failures)
    exposure = sum(failures) + (units - r) * failures[-1] - units * FIRST
    expected = FIRST + exposure / units * (1 - (reliability**units / 0.1) ** (1 / (r - 1)))
    fit = fitted("exponential2", failures, units)
    assert fit.life_lower(reliability) == pytest.approx(expected)
    assert fit.reliability_lower(expected) == pytest.approx(reliability, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_bayes_estimates_and_limits_against_numerical_integration(model):
    # A Fibonacci lattice over the posterior, in ln θ and μ.
    index = np.arange(832_040) + 0.5
    scale, spread = np.exp(2.5 + 8 * index / len(index)), index * 514_229 / len(index) % 1
    width = FIRST if model == "exponential2_truncated" else 16 * scale / UNITS
    threshold = FIRST - width * spread
    weights = width * scale**-5.0 * np.exp(-(TOTAL - UNITS * threshold) / scale)
    weights /= weights.sum()
    fit = fitted(model)
    for measure, at in QUESTIONS:
        values = definition(measure, at, threshold, scale)
        assert fit.estimate(measure, at, method="bayes") == pytest.approx(weights @ values, rel=1e-3), measure
        limits = fit.limits(measure, at, method="bayes")
        for limit, level in ((limits.lower, 0.1), (limits.upper, 0.9)):
            assert weights[values < limit].sum() - 2e-4 < level < weights[values <= limit].sum() + 2e-4, (
                measure
            )


def test_the_truncated_bayes_estimate_exists_with_two_failures():
    def moment(power):
        return integrate.quad(
            lambda rate: rate**-power * (math.exp(-18 * rate) - math.exp(-42 * rate)), 0, 5
        )[0]

    estimate = fitted("exponential2_truncated", [12.0, 30], 2).estimate("scale", method="bayes")
    assert estimate == pytest.approx(moment(1) / moment(0))
    with pytest.raises(NoAnswerError, match="three failures"):
        fitted("exponential2", [12.0, 30], 2).estimate("scale", method="bayes")


def test_unbiased_estimates_average_to_the_truth():
    lives = np.sort(20 + np.random.default_rng(2).exponential(100, (1500, 8)))
    fits = [fitted("exponential2", row[:5].tolist()) for row in lives]
    for measure, at in [*QUESTIONS, ("reliability", 25)]:
        estimates = np.array([fit.estimate(measure, at, method="unbiased") for fit in fits])
        assert abs(estimates.mean() - definition(measure, at, 20, 100)) <= 3 * stats.sem(estimates), measure


def test_the_truncated_classical_limits_are_the_same_but_never_negative():
    free, truncated = map(fitted, MODELS)
    assert free.life_lower(0.9) < 0 == truncated.life_lower(0.9) == truncated.limits("location").lower
    assert truncated.life_lower(0.5) == free.life_lower(0.5) > 0
    assert truncated.reliability_lower(30) == free.reliability_lower(30)
    assert free.reliability_lower(0) < 1 == truncated.reliability_lower(0)
    assert truncated.limits("life", 0.9, method="bayes").lower > 0


def test_fiducial_limits_exist_only_without_truncation():
    free, truncated = map(fitted, MODELS)
    assert free.limits("life", 0.5, method="fiducial") == free.limits("life", 0.5, method="bayes")
    assert free.limits("life", 0.5, method="fiducial") == free.limits("life", 0.5)
    assert truncated.limits("life", 0.5, method="bayes").kind == "bayes"
    with pytest.raises(NoAnswerError, match="No fiducial limit"):
        truncated.limits("life", 0.5, method="fiducial")


def test_variation_follows_from_the_reliability_at_zero():
    fit = fitted("exponential2")
    assert fit.limits("variation").upper == pytest.approx(1 / (1 + math.log(fit.reliability_lower(0))))


def test_a_suspension_before_the_first_failure_is_left_out_with_a_note():
    fit = fit_life([1, 12, 30, 55], [False, True, True, True], model="exponential2")
    assert fit.life_lower(0.9) == fitted("exponential2", [12, 30, 55], 3).life_lower(0.9)
    assert "leaves out" in fit.notes[0]
