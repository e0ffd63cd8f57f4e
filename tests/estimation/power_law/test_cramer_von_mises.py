import subprocess
import sys

import numpy as np
import pytest

from estimation.power_law import fit_power_law
from estimation.power_law.cramer_von_mises import p_value


def null_statistics(uniforms):
    k = uniforms.shape[1]
    beta = (k - 1) / -np.log(uniforms).sum(axis=1, keepdims=True)
    return 1 / (12 * k) + ((np.sort(uniforms) ** beta - (2 * np.arange(1, k + 1) - 1) / (2 * k)) ** 2).sum(
        axis=1
    )


def test_two_ratios_match_their_one_dimensional_law():
    # The statistic depends only on one logarithm's share of the sum, which is uniform.
    share = (np.arange(200_000) + 0.5) / 200_000
    null = null_statistics(np.exp(-np.column_stack([share, 1 - share])))
    for level in (0.9, 0.5, 0.1, 0.05, 0.01):
        assert p_value(np.quantile(null, 1 - level), 2) == pytest.approx(level, abs=3e-4)


@pytest.mark.parametrize(
    ("k", "runs"), [(3, 400_000), (8, 400_000), (16, 200_000), (24, 200_000), (40, 100_000), (250, 30_000)]
)
def test_matches_simulation(k, runs):
    null = null_statistics(np.random.default_rng(k).random((runs, k)))
    for level in (0.9, 0.5, 0.1, 0.05, 0.01):
        error = 4 * np.sqrt(level * (1 - level) / runs)
        assert p_value(np.quantile(null, 1 - level), k) == pytest.approx(level, abs=error)


@pytest.mark.parametrize("n", [20, 2000])
def test_a_burst_of_failures_is_rejected(n):
    assert 0 < fit_power_law(np.linspace(50, 51, n), end_time=100).fit_test.p_value < 1e-4


@pytest.mark.parametrize("k", [*range(2, 19), 10**6])
def test_falls_from_one_to_almost_nothing(k):
    values = np.array([p_value(observed, k) for observed in np.linspace(0, 3, 200)])
    assert values[0] == 1
    assert (np.diff(values) <= 0).all()
    assert 0 < values[-1] < 1e-4


def test_a_fit_and_its_tests_do_not_wait_for_scipy_stats_to_load():
    script = (
        "import sys; from estimation import fit_power_law; fit = fit_power_law([1, 3, 9, 20]); "
        "fit.fit_test, fit.laplace_trend, fit.curve(); sys.exit('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
