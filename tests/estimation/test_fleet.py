import numpy as np
import pytest

from estimation import NoFitError, fit_power_law
from estimation.fleet import fit_fleet

# Crow, "Reliability Analysis for Complex, Repairable Systems" (seen second-hand).
THREE_SYSTEMS = [
    [4.3, 4.4, 10.2, 23.5, 23.8, 26.4, 74, 77.1, 92.1, 197.2],
    [0.1, 5.6, 18.6, 19.5, 24.2, 26.7, 45.1, 45.8, 75.7, 79.7, 98.6, 120.1, 161.8, 180.6, 190.8],
    [8.4, 32.4, 44.7, 48.4, 50.6, 73.6, 98.7, 112.2, 129.8, 136, 195.8],
]
UNEVEN = [[30, 80, 80], [], [55, 120], [80, 150, 190]], [100, 80, 120, 200]


def test_crows_example():
    fit = fit_fleet(THREE_SYSTEMS, [200] * 3)
    assert (round(fit.beta, 3), round(fit.scale, 3)) == (0.615, 0.461)
    assert [fit.mean_failures(age) for age in (50, 200)] == pytest.approx([6, 12])
    assert fit.trend.p_growth < 0.001


def test_against_an_independent_implementation():
    fit, ages = fit_fleet(*UNEVEN), (10, 80, 120, 200)
    assert (fit.beta, fit.scale) == pytest.approx((1.836517859609281, 0.0002560630289895464), rel=1e-6)
    assert list(map(fit.mean_failures, ages)) == pytest.approx([0, 1.25, 1.75, 3.75])
    assert list(map(fit.standard_error, ages)) == pytest.approx([0, 0.54486237, 0.64951905, 0.64951905])
    assert [fit.mean_failures_limits(age) is None for age in ages] == [True, False, False, True]


@pytest.mark.parametrize("unit", [1, 1e-80, 1e80])
def test_beta_solves_the_likelihood_equation_in_any_unit(unit):
    ages, ends = np.concatenate(UNEVEN[0]), np.array(UNEVEN[1])
    beta = fit_fleet([np.multiply(each, unit) for each in UNEVEN[0]], ends * unit).beta
    assert 1 / beta + np.log(ages).mean() == pytest.approx(np.average(np.log(ends), weights=ends**beta))


def test_one_unit_is_the_plain_power_law():
    alone = fit_power_law(THREE_SYSTEMS[0], end_time=200)
    assert fit_fleet(THREE_SYSTEMS[:1], [200]).beta == pytest.approx(alone.beta)


def test_limits_cover_and_the_trend_test_keeps_its_level_when_units_differ():
    random, covered, alarms = np.random.default_rng(7), np.zeros(2), 0
    for _ in range(1000):
        ends = random.uniform(1, 2, 10)
        counts = random.poisson(2 * ends * random.gamma(2, 0.5, 10))
        fit = fit_fleet([end * random.random(n) for end, n in zip(ends, counts, strict=True)], ends)
        lower, upper = fit.mean_failures_limits(1)
        covered += (lower <= 2, upper >= 2)
        alarms += fit.trend.p_decline < 0.05
    assert (abs(covered - 900) < 40).all()
    assert abs(alarms - 50) < 21


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fit_fleet([], []), NoFitError, "No unit failed"),
        (lambda: fit_fleet([[9], []], [9, 4]), NoFitError, "No unit failed"),
        (lambda: fit_fleet([[1], [5]], [9, 4]), ValueError, r"\[1\].*5"),
        (lambda: fit_fleet([[0]], [9]), ValueError, "greater than 0"),
        (lambda: fit_fleet([1, 2], [9, 9]), ValueError, "sequence"),
        (lambda: fit_fleet([[1]], [9, 9]), ValueError, "same length"),
        (lambda: fit_fleet(*UNEVEN).mean_failures(201), ValueError, "201"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
