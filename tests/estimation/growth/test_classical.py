"""The classical limit against its defining sum in 60-digit arithmetic."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

from estimation import mtbf_upper_limit, pass_fail_upper_limit
from estimation.growth._models import BINOMIAL, POISSON
from estimation.growth.classical import allowed_failures


def binomial_cdf(failures, trials, hazard):
    with localcontext(prec=60, Emin=-(10**9)):
        reliability = Decimal(-hazard).exp()
        total = term = reliability**trials
        for count in range(failures):
            term *= (1 - reliability) / reliability * (trials - count) / (count + 1)
            total += term
        return total


# SciPy 1.17's beta quantile is far off at 999 failures in many trials.
@pytest.mark.parametrize("failures", [0, 1, 9, 999])
@pytest.mark.parametrize("successes", [1, 2, 700, 10**6, 470_994_001, 10**12 - 999])
def test_clopper_pearson_at_every_scale(failures, successes):
    for alpha in (0.999, 0.5, 0.1, 1e-15):
        trials = failures + successes
        hazard = float(BINOMIAL.upper_limit(failures, trials, alpha))
        before, after = (binomial_cdf(failures, trials, hazard * (1 + shift)) for shift in (-1e-10, 1e-10))
        assert before > alpha > after


@pytest.mark.parametrize("model", [BINOMIAL, POISSON])
@pytest.mark.parametrize("alpha", [0.999, 0.1, 1e-12])
@pytest.mark.parametrize("hazard", [1e-3, 0.2, 5])
def test_allowed_failures_are_the_last_within_alpha(model, alpha, hazard):
    exposures = np.array([1.0, 2, 7, 40, 3000, 100_000])
    counts = allowed_failures(model, exposures, hazard, alpha)
    assert np.all(model.cdf(counts, exposures, hazard) <= alpha)
    assert np.all(model.cdf(counts + 1, exposures, hazard) > alpha)


@pytest.mark.parametrize(("failures", "size"), [(1, 5), (5, 5), (7, 30), (999, 10**8), (10**6, 10**9)])
@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.9999])
def test_at_the_upper_limit_so_many_failures_have_probability_alpha(failures, size, confidence):
    reliability = pass_fail_upper_limit(size - failures, size, confidence=confidence)
    mtbf = mtbf_upper_limit(failures, size, confidence=confidence)
    assert stats.binom.sf(failures - 1, size, 1 - reliability) == pytest.approx(1 - confidence, rel=1e-8)
    assert stats.poisson.sf(failures - 1, size / mtbf) == pytest.approx(1 - confidence, rel=1e-8)


def test_without_a_failure_nothing_is_ruled_out():
    assert (pass_fail_upper_limit(5, 5), mtbf_upper_limit(0, 5)) == (1, float("inf"))
