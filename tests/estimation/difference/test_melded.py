import numpy as np
import pytest
from scipy import integrate, stats

from estimation.difference import difference_lower_limit


@pytest.mark.parametrize(
    ("x", "n1", "y", "n2"),
    [(460, 500, 380, 500), (101, 101, 0, 3), (1, 200, 4, 5), (2, 2, 5000, 9000), (150, 150, 149, 150)],
)
@pytest.mark.parametrize("confidence", [0.8, 0.999])
def test_is_the_quantile_of_the_difference_of_betas(x, n1, y, n2, confidence):
    limit = difference_lower_limit(x, n1, y, n2, confidence=confidence)
    p2 = np.linspace(max(0, -limit), 1, 100_001)
    density = stats.beta.pdf(p2, y + 1, n2 - y) * stats.beta.cdf(p2 + limit, x, n1 - x + 1)
    assert integrate.simpson(density, x=p2) == pytest.approx(1 - confidence, rel=1e-6)


def test_reduces_to_clopper_pearson_when_one_side_is_extreme():
    assert difference_lower_limit(200, 200, 50, 50) == pytest.approx(0.1 ** (1 / 200) - 1)
    assert difference_lower_limit(0, 200, 0, 50) == pytest.approx(0.1 ** (1 / 50) - 1)
    assert difference_lower_limit(0, 200, 50, 50) == -1


def test_coverage_on_a_grid():
    table = np.array([[difference_lower_limit(x, 101, y, 3) for y in range(4)] for x in range(102)])
    grid = np.linspace(0, 1, 101)
    first = stats.binom.pmf(np.arange(102), 101, grid[:, None])
    second = stats.binom.pmf(np.arange(4), 3, grid[:, None])
    coverage = [
        first[i] @ (table <= grid[i] - grid[j]) @ second[j]
        for i in range(len(grid))
        for j in range(len(grid))
    ]
    assert 0.9 <= min(coverage) < 0.91
