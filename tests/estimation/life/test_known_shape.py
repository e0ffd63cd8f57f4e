import math

import numpy as np
import pytest
from scipy import stats

from estimation.life.fit import fit_life


@pytest.mark.parametrize(("end", "degrees", "kind"), [(50, 6, "exact"), (60, 8, "approximate")])
def test_exponential_against_chi_square(end, degrees, kind):
    fit = fit_life([10, 30, 50, end], [1, 1, 1, 0], counts=[1, 1, 1, 4], model="exponential")
    total, mean = 90 + 4 * end, fit.limits("mean")
    assert mean.estimate == pytest.approx(total / 3)
    assert mean.lower == pytest.approx(2 * total / stats.chi2.ppf(0.9, degrees))
    assert mean.upper == pytest.approx(2 * total / stats.chi2.ppf(0.1, 6))
    assert mean.kind == kind
    assert fit.limits("failure_rate").upper == pytest.approx(1 / mean.lower)
    assert fit.reliability_lower(20) == pytest.approx(math.exp(-20 / mean.lower))
    assert fit.life_lower(0.9) == pytest.approx(-math.log(0.9) * mean.lower)


@pytest.mark.parametrize("options", [{"model": "exponential"}, {"model": "weibull", "shape": 50}])
def test_no_failure_gives_the_success_run_limit(options):
    fit = fit_life([1e20], [False], counts=[22], **options)
    reliability = fit.limits("reliability", 1e20)
    assert (reliability.lower, reliability.upper) == pytest.approx((0.1 ** (1 / 22), 1))
    assert reliability.kind == "exact"
    assert fit.estimate("life", 0.9) == fit.limits("life", 0.9).upper == math.inf
    assert "No unit failed" in fit.notes[-1]


def test_an_assumed_shape_is_an_exponential_in_powers_of_time():
    times, failed = np.array([3.0, 5, 8]), [True, False, False]
    weibull = fit_life(times, failed, model="weibull", shape=2.5)
    exponential = fit_life(times**2.5, failed, model="exponential")
    assert weibull.life_lower(0.9) ** 2.5 == pytest.approx(exponential.life_lower(0.9))
    worst = stats.weibull_min(2.5, scale=weibull.limits("characteristic_life").lower)
    assert weibull.limits("mean").lower == pytest.approx(worst.mean())
    assert weibull.limits("failure_rate", 4).upper == pytest.approx(worst.pdf(4) / worst.sf(4))
    assert weibull.estimate("variation") == pytest.approx(worst.std() / worst.mean())


@pytest.mark.parametrize("band", [(5, 80), (0, 80), (0.001, 1), (200, 300)])
def test_the_fraction_in_a_band_against_the_gamma_posterior(band):
    rates = stats.gamma.ppf((np.arange(20_000) + 0.5) / 20_000, 3) / 90
    inside = np.exp(-rates * band[0]) - np.exp(-rates * band[1])
    limits = fit_life([10, 30, 50], [True] * 3, model="exponential").limits("within", band)
    assert [np.mean(inside <= limits.lower), np.mean(inside <= limits.upper)] == pytest.approx(
        [0.1, 0.9], abs=2e-4
    )
