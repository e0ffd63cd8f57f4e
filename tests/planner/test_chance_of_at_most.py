import pytest
from scipy import stats

from reltrack.assessments.inputs import Settings
from reltrack.planner.classical import chance_of_at_most


@pytest.mark.parametrize("size", [0, 1, 22, 10**7])
def test_it_is_the_binomial_or_poisson_distribution(size):
    for failures in (-1, 0, 1, 21, 22, 23, 10**6):
        for reliability in (0.001, 0.9, 0.9999999, 1):
            expected = stats.binom.cdf(failures, size, 1 - reliability)
            assert chance_of_at_most(failures, size, reliability, Settings("pass_fail")) == pytest.approx(
                expected
            )
        expected = stats.poisson.cdf(failures, size / 10)
        assert chance_of_at_most(failures, size, 10, Settings("timed")) == pytest.approx(expected)
