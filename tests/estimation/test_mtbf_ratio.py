import numpy as np
import pytest
from scipy import stats

from estimation.mtbf_ratio import mtbf_ratio_lower_limit


@pytest.mark.parametrize(("failures_a", "failures_b"), [(0, 1), (2, 12), (30, 4), (1000, 1200)])
def test_solves_the_conditional_binomial_equation(failures_a, failures_b):
    ratio = mtbf_ratio_lower_limit(failures_a, 1000, failures_b, 800, confidence=0.95)
    share_b = 800 * ratio / (800 * ratio + 1000)
    assert stats.binom.sf(failures_b - 1, failures_a + failures_b, share_b) == pytest.approx(0.05)


def test_no_failure_in_the_second_sample_proves_nothing():
    assert mtbf_ratio_lower_limit(0, 100, 0, 100) == mtbf_ratio_lower_limit(3, 100, 0, 100) == 0


def test_coverage_by_enumeration():
    counts = np.arange(70)
    table = np.array([[mtbf_ratio_lower_limit(a, 3, b, 1) for b in counts] for a in counts])
    means = np.geomspace(0.1, 25, 30)
    chances = stats.poisson.pmf(counts, means[:, None])
    coverage = [
        chances[i] @ (table <= (3 / mean_a) / (1 / mean_b)) @ chances[j]
        for i, mean_a in enumerate(means)
        for j, mean_b in enumerate(means)
    ]
    assert 0.9 <= min(coverage) < 0.93


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0, 1, 5), "time_a .* 0"),
        ((1, 5, 1.5, 5), "failures_b .* 1.5"),
        ((1, 1e300, 1, 1e-300), "far apart"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        mtbf_ratio_lower_limit(*arguments)
