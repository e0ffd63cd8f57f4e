import json
import math
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

from estimation.power_law import fit_power_law

EXPECTED = json.loads(Path(__file__).with_name("expected.json").read_text())
HANDBOOK = EXPECTED["MIL-HDBK-189 appendix C"]


@pytest.mark.parametrize("case", EXPECTED["independent implementation"])
def test_matches_an_independent_implementation(case):
    for expected in case["expected"]:
        fit = fit_power_law(case["failure_times"], end_time=expected["end_time"])
        found = fit.beta, fit.mtbf, fit.mtbf_lower(expected["confidence"]), fit.cramer_von_mises
        names = "beta", "mtbf", "mtbf_lower", "cramer_von_mises"
        assert found == pytest.approx([expected[name] for name in names], rel=1e-10)


def test_matches_the_handbook_example():
    fit = fit_power_law(HANDBOOK, end_time=300)
    assert (fit.beta, fit.scale, fit.cramer_von_mises) == pytest.approx((0.7163, 0.4538, 0.0911), abs=5e-5)
    assert fit.mtbf == pytest.approx(15.51, abs=5e-3)
    assert fit.mtbf_bias_corrected == pytest.approx(fit.mtbf * 27 / 26)


def test_matches_the_reliawiki_example():
    fit = fit_power_law(EXPECTED["ReliaWiki Crow-AMSAA example"])
    assert (fit.beta, fit.scale) == pytest.approx((0.6142, 0.4239), abs=5e-5)
    # The printed intensity comes from the parameters as rounded.
    beta, scale = round(fit.beta, 4), round(fit.scale, 4)
    assert scale * beta * 620 ** (beta - 1) == pytest.approx(0.0217906, abs=5e-8)
    assert round(fit.mtbf) == 46


@pytest.mark.parametrize(
    ("n", "end_time", "confidence", "multipliers"),
    [(23, 300, 0.8, (0.6762, 1.5744)), (27, 300, 0.9, (0.6361, 1.6818)), (26, None, 0.95, (0.6333, 1.9193))],
)
def test_matches_crows_coefficients_in_nasa_tm_103511(n, end_time, confidence, multipliers):
    fit = fit_power_law(HANDBOOK[:n], end_time=end_time)
    assert np.array(fit.mtbf_interval(confidence)) / fit.mtbf == pytest.approx(multipliers, abs=1e-4)


@pytest.mark.parametrize("n", [2, 3, 40, 10_000])
@pytest.mark.parametrize("confidence", [0.01, 0.9, 0.999999])
def test_limits_solve_their_defining_equations(n, confidence):
    times = np.arange(1, n + 1) ** 1.5
    end = times[-1] * 1.1

    def at_most(count, mtbf):
        x, j = np.log(end / times).sum() * end / mtbf, np.arange(1, count + 1)
        log_total = math.log(math.sqrt(x) * special.i1e(2 * math.sqrt(x))) + 2 * math.sqrt(x)
        return np.exp(j * math.log(x) - special.gammaln(j + 1) - special.gammaln(j) - log_total).sum()

    fit = fit_power_law(times, end_time=end)
    assert at_most(n, fit.mtbf_lower(confidence)) == pytest.approx(1 - confidence, rel=1e-8)
    assert at_most(n - 1, fit.mtbf_upper(confidence)) == pytest.approx(confidence, rel=1e-8)

    x = np.log(times[-1] / times).sum() * times[-1] / fit_power_law(times).mtbf_lower(confidence)
    g = np.geomspace(stats.gamma.ppf(1e-18, n), stats.gamma.isf(1e-18, n), 4001)
    tail = integrate.simpson(g * stats.gamma.pdf(g, n) * stats.gamma.sf(x / g, n - 1), x=np.log(g))
    assert tail == pytest.approx(1 - confidence, rel=1e-8)


@pytest.mark.parametrize(("end_time", "power_of_beta"), [(40, -1), (None, -2)])
def test_bayes_interval_holds_its_share_of_the_posterior(end_time, power_of_beta):
    times = np.array(HANDBOOK[:7])
    fit = fit_power_law(times, end_time=end_time)
    beta = np.linspace(1e-6, 12, 4001)
    weight = beta ** (7 + power_of_beta) * np.exp(beta * np.log(times / fit.end_time).sum())
    below = [weight @ stats.gamma.sf(fit.end_time / (m * beta), 7) for m in fit.mtbf_bayes_interval(0.8)]
    assert below / weight.sum() == pytest.approx([0.1, 0.9], abs=1e-6)


def simulate(rng, stopped_at_failure, count=8, beta=0.6):
    """A fit to a process with t^β expected failures, and the true MTBF at its end."""
    while True:
        arrivals = rng.exponential(size=6 * count).cumsum()
        arrivals = arrivals[:count] if stopped_at_failure else arrivals[arrivals < count]
        if len(arrivals) > 1:
            fit = fit_power_law(
                arrivals ** (1 / beta), end_time=None if stopped_at_failure else count ** (1 / beta)
            )
            return fit, fit.end_time ** (1 - beta) / beta


@pytest.mark.parametrize("stopped_at_failure", [True, False])
def test_coverage_and_unbiasedness(stopped_at_failure):
    rng = np.random.default_rng(5)
    runs = [simulate(rng, stopped_at_failure) for _ in range(2000)]
    error = 3 * math.sqrt(0.9 * 0.1 / len(runs))
    most = 0.9 + error if stopped_at_failure else 0.97  # A count is discrete, so its limits are conservative.
    assert 0.9 - error < np.mean([fit.mtbf_lower(0.9) <= truth for fit, truth in runs]) < most
    assert 0.9 - error < np.mean([fit.mtbf_upper(0.9) >= truth for fit, truth in runs]) < most
    intervals = [fit.beta_interval(0.9) for fit, _ in runs]
    assert np.mean([lower <= 0.6 <= upper for lower, upper in intervals]) == pytest.approx(0.9, abs=error)
    assert np.mean([fit.beta_unbiased for fit, _ in runs]) == pytest.approx(0.6, abs=0.025)
    assert np.mean([fit.mtbf_unbiased / truth for fit, truth in runs]) == pytest.approx(1, abs=0.04)


def test_trend_tests_match_closed_forms():
    fit = fit_power_law([1, 2, 10])
    assert fit.laplace_trend.statistic == pytest.approx((0.3 - 1) / math.sqrt(2 / 12))
    assert fit.laplace_trend.p_growth == pytest.approx(0.3**2 / 2)
    assert fit.laplace_trend.p_value == pytest.approx(0.3**2)
    assert fit.chi_square_trend.statistic == pytest.approx(2 * math.log(50))
    assert fit.chi_square_trend.p_growth == pytest.approx((1 + math.log(50)) / 50)
    assert fit.chi_square_trend.p_decline == pytest.approx(1 - (1 + math.log(50)) / 50)


def test_laplace_p_value_is_normal_for_many_failures():
    times = np.linspace(0.001, 0.97, 400)
    found = fit_power_law(times, end_time=1).laplace_trend
    assert found.p_growth == pytest.approx(stats.irwinhall.cdf(times.sum(), 400), abs=2e-4)


def test_further_time_lands_on_the_requirement():
    fit = fit_power_law(HANDBOOK, end_time=300)
    assert 1 / (fit.scale * fit.beta * (300 + fit.further_time(20)) ** (fit.beta - 1)) == pytest.approx(20)
    assert fit.further_time(15) == 0
    assert fit.further_time(1e300) is None
    assert fit_power_law([7, 9, 10]).further_time(100) is None


@pytest.mark.parametrize("end_time", [300, None])
def test_curve_follows_the_fit_and_ends_at_the_exact_limits(end_time):
    fit = fit_power_law(HANDBOOK, end_time=end_time)
    curve = fit.curve(0.95)
    times = np.array(curve.times)
    assert (times[0], times[-1]) == (2.6, fit.end_time)
    assert curve.cumulative_failures.estimate == pytest.approx(fit.scale * times**fit.beta)
    assert curve.mtbf.estimate == pytest.approx(times ** (1 - fit.beta) / (fit.scale * fit.beta))
    assert (curve.mtbf.lower[-1], curve.mtbf.upper[-1]) == pytest.approx(fit.mtbf_interval(0.9))


def test_curve_limits_are_quantiles_of_the_pivots():
    fit = fit_power_law(HANDBOOK)
    curve, rng = fit.curve(0.9), np.random.default_rng(2)
    theta, beta = rng.gamma(27, size=200_000), rng.gamma(26, size=200_000) * fit.beta / 27
    failures = theta * (2.6 / fit.end_time) ** beta
    for band, draws in [(curve.cumulative_failures, failures), (curve.mtbf, 2.6 / (beta * failures))]:
        assert (band.lower[0], band.upper[0]) == pytest.approx(np.quantile(draws, [0.1, 0.9]), rel=0.01)


def test_order_and_number_types_do_not_matter():
    expected = fit_power_law([1.0, 4.0, 4.0, 9.0])
    assert fit_power_law([9, Decimal(4), np.float32(1), 4]) == expected
    assert fit_power_law(np.array([4, 9, 4, 1])) == expected


def test_stopping_at_the_second_failure_leaves_nothing_to_test_the_fit_with():
    fit = fit_power_law([3, 10])
    assert fit.beta_unbiased is fit.mtbf_bias_corrected is fit.cramer_von_mises is fit.fit_test is None


@pytest.mark.parametrize("n", [2, 7, 60, 200])
@pytest.mark.parametrize("power", [0.3, 1, 4])
def test_laplace_p_values_match_scipys_irwin_hall_law(n, power):
    times = np.linspace(0.01, 0.98, n) ** power
    found = fit_power_law(times, end_time=1).laplace_trend
    expected = stats.irwinhall.cdf([times.sum(), n - times.sum()], n)
    assert (found.p_growth, found.p_decline) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("n", [2, 3, 40, 200, 201])
@pytest.mark.parametrize("end_time", [None, 500])
@pytest.mark.parametrize("confidence", [0.01, 0.9, 0.9999])
def test_bayes_limits_cut_their_tails_off_the_product_of_gammas(n, end_time, confidence):
    fit = fit_power_law(range(1, n + 1), end_time=end_time)
    x = n / fit.beta * fit.end_time / fit.mtbf_bayes_interval(confidence).lower
    b = stats.gamma(n if end_time else n - 1)
    logs = np.linspace(*np.log([b.ppf(1e-18), b.isf(1e-18)]), 2000)
    tail = np.trapezoid(np.exp(logs) * b.pdf(np.exp(logs)) * stats.gamma.sf(x / np.exp(logs), n), logs)
    assert tail == pytest.approx((1 - confidence) / 2, rel=1e-9, abs=0)


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.9999])
def test_the_limit_for_thousands_of_failures_matches_quadrature(confidence):
    n = 5001
    fit = fit_power_law(range(1, n + 1))
    b = np.linspace(n - 700, n + 700, 500)
    weights = stats.gamma.pdf(b, n - 1)
    x = n / fit.beta * n / fit.mtbf_lower(confidence)
    below, above = (weights @ stats.gamma.cdf(x * (1 + e) / b, n) / weights.sum() for e in (-3e-10, 3e-10))
    assert below < confidence < above


@pytest.mark.parametrize("n", [499, 500, 4003])
@pytest.mark.parametrize("first", [1e-99, 1e-3, 9e98])
def test_beta_of_a_long_log_is_its_definition(n, first):
    times = np.geomspace(first, 1e99, n)
    expected = n / math.fsum(math.log(2e99 / time) for time in times)
    assert fit_power_law(times, end_time=2e99).beta == pytest.approx(expected, rel=1e-13)
