import numpy as np
import pytest
from scipy import special

from estimation import difference_lower_limit, mtbf_ratio_lower_limit
from estimation._beta import beta_quantile


@pytest.mark.parametrize(
    ("a", "b"), [(3, 7), (1000, 1e7), (1000, 1e8), (1e8, 1000), (1000, 1e9), (1e9, 1000)]
)
def test_the_quantile_inverts_the_distribution(a, b):
    chances = np.array([0.001, 0.1, 0.9])
    assert special.betainc(a, b, beta_quantile(a, b, chances)) == pytest.approx(chances, rel=1e-7)


def test_limits_at_a_shape_of_1000_lie_between_their_neighbours():
    ratios = [mtbf_ratio_lower_limit(10**9, 1, failures, 1) for failures in (999, 1000, 1001)]
    differences = [difference_lower_limit(x, 10**9, 50_000, 10**9) for x in (999, 1000, 1001)]
    for low, middle, high in (ratios, differences):
        assert (middle - low) / (high - low) == pytest.approx(0.5, abs=0.01)
