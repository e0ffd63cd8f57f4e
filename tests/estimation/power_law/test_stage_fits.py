"""The grouped and discrete fits."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.power_law_coverage import stage_coverage
from estimation.power_law import fit_discrete_power_law, fit_grouped_power_law

# ReliaSoft's grouped-data example.
FAILURES, ENDS = np.array([12, 6, 15, 3, 18, 16]), np.array([0, 62, 100, 187, 210, 350, 500])
# MIL-HDBK-189C, table IX.
SUCCESSES, TRIALS = np.array([9, 16, 11, 16]), np.array([14, 19, 15, 20])


def failure_probabilities(scale, beta, trials):
    return scale * np.diff(np.cumsum([0, *trials]) ** beta) / trials


def maximum(function):
    return -optimize.minimize_scalar(lambda beta: -function(beta), bounds=(0.4, 1.3), method="bounded").fun


def test_grouped_matches_reliasoft():
    fit = fit_grouped_power_law(FAILURES, np.diff(ENDS))
    assert (fit.beta, fit.scale, fit.mtbf) == pytest.approx((0.81361, 0.44585, 8.7792), rel=1e-5)
    assert not fit.limits_are_exact


def test_discrete_matches_the_handbook():
    fit = fit_discrete_power_law(SUCCESSES, TRIALS)
    assert (fit.scale, fit.beta) == pytest.approx((0.595, 0.78), abs=5e-4)
    assert 1 - np.array(fit.curve().reliability.estimate) == pytest.approx(
        [0.333, 0.234, 0.206, 0.19], abs=5e-4
    )
    assert fit.curve().trials == (14, 33, 48, 68)
    assert not fit.limits_are_exact


def test_two_stages_have_a_closed_form_and_no_fit_test():
    grouped, discrete = fit_grouped_power_law([8, 4], [10, 30]), fit_discrete_power_law([2, 26], [10, 30])
    assert grouped.beta == pytest.approx(np.log(12 / 8) / np.log(4), rel=1e-6)
    assert discrete.reliability == pytest.approx(26 / 30, rel=1e-6)
    assert grouped.fit_test is discrete.fit_test is None


def test_a_first_stage_with_no_success_is_fitted_on_the_boundary():
    reliability = fit_discrete_power_law([0, 7], [3, 10]).curve().reliability
    assert reliability.estimate == pytest.approx((0, 0.7), abs=1e-6)


def test_grouped_limits_and_trend_follow_the_profile_likelihood():
    fit = fit_grouped_power_law(FAILURES, np.diff(ENDS))

    def log_likelihood(theta, beta):
        return stats.poisson.logpmf(FAILURES, theta * np.diff((ENDS / 500) ** beta)).sum()

    top, drop = log_likelihood(70, fit.beta), (stats.norm.ppf(0.95) + 1 / np.sqrt(2 * 70)) ** 2 / 2
    for mtbf in fit.mtbf_interval(0.9):
        assert top - maximum(lambda b, m=mtbf: log_likelihood(500 / (m * b), b)) == pytest.approx(
            drop, rel=1e-4
        )
    for beta in fit.beta_interval(0.9):
        assert top - log_likelihood(70, beta) == pytest.approx(drop)
    assert fit.trend.statistic == pytest.approx(-np.sqrt(2 * (top - log_likelihood(70, 1))))
    assert fit.beta_upper(1 - fit.trend.p_growth) == pytest.approx(1)
    assert fit.beta_lower(1 - fit.trend.p_decline) == pytest.approx(1)
    assert fit.mtbf_lower(0.5) < fit.mtbf < fit.mtbf_lower(0.2)


def test_discrete_limits_follow_the_profile_likelihood():
    fit = fit_discrete_power_law(SUCCESSES, TRIALS)

    def profile(reliability):
        def log_likelihood(beta):
            shape = failure_probabilities(1, beta, TRIALS)
            return stats.binom.logpmf(SUCCESSES, TRIALS, 1 - (1 - reliability) * shape / shape[-1]).sum()

        return maximum(log_likelihood)

    drop = (stats.norm.ppf(0.9) + 1 / np.sqrt(2 * 16)) ** 2 / 2
    lower, upper = fit.reliability_interval(0.8)
    assert lower < fit.reliability < upper
    for limit in (lower, upper):
        assert profile(fit.reliability) - profile(limit) == pytest.approx(drop, rel=1e-4)


def test_fit_tests_are_pearsons():
    fit = fit_grouped_power_law(FAILURES, np.diff(ENDS))
    expected = stats.chisquare(FAILURES, fit.scale * np.diff(ENDS**fit.beta), ddof=1)
    assert (fit.fit_test.statistic, fit.fit_test.p_value) == pytest.approx(tuple(expected))

    fit = fit_discrete_power_law(SUCCESSES, TRIALS)
    failing = TRIALS * failure_probabilities(fit.scale, fit.beta, TRIALS)
    expected = stats.chisquare([*(TRIALS - SUCCESSES), *SUCCESSES], [*failing, *(TRIALS - failing)], ddof=5)
    assert (fit.fit_test.statistic, fit.fit_test.p_value) == pytest.approx(tuple(expected))


def test_fit_test_pools_short_stages_and_rejects_a_hump():
    found = fit_grouped_power_law([5, 1, 40, 5, 0], [100, 1, 100, 100, 1]).fit_test
    assert found.degrees_of_freedom == 1
    assert found.p_value < 1e-6


def test_stages_with_no_exposure_are_skipped():
    assert fit_grouped_power_law([0, 5, 0, 2, 0], [0, 9, 0, 8, 0]) == fit_grouped_power_law([5, 2], [9, 8])
    assert fit_discrete_power_law([4, 0, 6], [9, 0, 8]) == fit_discrete_power_law([4, 6], [9, 8])


def test_grouped_curve_and_projection_follow_the_fit():
    fit = fit_grouped_power_law(FAILURES, np.diff(ENDS))
    curve = fit.curve()
    times = np.array(curve.times)
    assert curve.cumulative_failures.estimate == pytest.approx(fit.scale * times**fit.beta)
    assert curve.mtbf.estimate == pytest.approx(times ** (1 - fit.beta) / (fit.scale * fit.beta))
    assert curve.mtbf.lower[-1] == pytest.approx(fit.mtbf_lower())
    assert (500 + fit.further_time(10)) ** (1 - fit.beta) / (fit.scale * fit.beta) == pytest.approx(10)


@pytest.mark.parametrize("requirement", [0.82, 0.85, 0.9])
def test_further_trials_is_the_first_trial_to_meet_the_requirement(requirement):
    fit = fit_discrete_power_law(SUCCESSES, TRIALS)
    each_trial = failure_probabilities(fit.scale, fit.beta, np.ones(5000))
    assert fit.further_trials(requirement) == np.argmax(each_trial[68:] <= 1 - requirement) + 1
    assert fit.further_trials(0.8) == 0
    assert fit_discrete_power_law([9, 5], [10, 10]).further_trials(requirement) is None


@pytest.mark.parametrize("discrete", [False, True])
def test_coverage_is_near_the_confidence(discrete):
    found = stage_coverage(discrete, [50, 100], expected_failures=20, beta=0.6, runs=400)
    assert [found["lower"], found["upper"], found["beta upper"]] == pytest.approx([0.92] * 3, abs=0.04)
