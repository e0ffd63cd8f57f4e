import numpy as np
import pytest
from scipy import stats

from estimation import DeclineTest, mtbf_decline, pass_fail_decline
from tests.estimation.growth.enumeration import Design


@pytest.mark.parametrize("seed", range(25))
def test_against_scipys_exact_tests(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, rng.choice([6, 60, 5000]), rng.integers(2, 7))
    failures = rng.binomial(sizes, np.sort(rng.uniform(0.2, 0.4, len(sizes))))
    pools = list(zip(failures[-2::-1].cumsum(), sizes[-2::-1].cumsum(), strict=True))
    latest, size = failures[-1], sizes[-1]
    fisher = [stats.fisher_exact([[latest, size - latest], [f, n - f]], "greater").pvalue for f, n in pools]
    binomial = [stats.binom.sf(latest - 1, latest + f, size / (size + n)) for f, n in pools]
    for test, p_values in [
        (pass_fail_decline(sizes - failures, sizes), fisher),
        (mtbf_decline(failures, sizes), binomial),
    ]:
        assert test.p_value == pytest.approx(min(1, min(p_values) * len(pools)), rel=1e-9, abs=0)
        assert p_values[test.stages_pooled - 1] == pytest.approx(min(p_values), rel=1e-9, abs=0)
        assert test.significant is (test.p_value <= 0.05)


def test_fishers_tea_tasting():
    assert pass_fail_decline([4, 0], [4, 4]) == DeclineTest(pytest.approx(1 / 70), True, 1)
    assert not pass_fail_decline([4, 0], [4, 4], significance=0.01).significant


def test_one_stage_cannot_decline():
    assert mtbf_decline([0, 9, 0], [0, 5, 0]) == DeclineTest(1.0, False, 0)


def test_no_failures_and_no_successes():
    assert mtbf_decline([0, 0], [5, 5]).p_value == pass_fail_decline([0, 0], [5, 5]).p_value == 1


def test_huge_samples():
    failures, trials = np.array([1000, 1150]), np.array([10**12, 10**12])
    expected = mtbf_decline(failures, trials).p_value
    assert pass_fail_decline(trials - failures, trials).p_value == pytest.approx(expected, rel=1e-6)
    assert pass_fail_decline([10**6, 10**5], [10**6, 10**6]) == DeclineTest(0.0, True, 1)


def test_false_alarms_are_at_most_the_significance():
    trials = [7, 6, 8]
    design = Design("pass_fail", trials, 0.9)
    alarms = np.array([pass_fail_decline(trials - row, trials).significant for row in design.table])
    rates = [design.probabilities(reliability)[alarms].sum() for reliability in np.linspace(0.05, 0.95, 19)]
    assert 0.005 < max(rates) <= 0.05


def test_bad_significance():
    with pytest.raises(ValueError, match=r"significance.*5"):
        mtbf_decline([1, 2], [3, 4], significance=5)
