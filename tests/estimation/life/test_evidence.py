import numpy as np
import pytest
from scipy import stats

from benchmarks.life_requirements import Design, coverage
from estimation import fit_life
from estimation.life.evidence import LifeEvidence, weigh_sample
from estimation.life.sample import read_sample


def counted(*columns, **more):
    return LifeEvidence(read_sample(*columns, **more), ())


def test_counting_is_clopper_pearson():
    # At 500: 30 work, 2 have failed, 1 may have, and the 4 that left early say nothing.
    evidence = counted(
        [100, 300, 600, 600], [0, 1, 1, 0], [4, 2, 1, 30], last_seen_working=[None, None, 400, None]
    )
    claim = evidence.claim("reliability", 500)
    assert claim.lower == pytest.approx(stats.binomtest(30, 33, alternative="greater").proportion_ci(0.9).low)
    assert claim.upper == pytest.approx(stats.binomtest(35, 37, alternative="less").proportion_ci(0.9).high)
    assert evidence.claim("maintainability", 500).upper == pytest.approx(1 - claim.lower)


@pytest.mark.parametrize(("units", "rank"), [(21, None), (22, 1), (37, 1), (38, 2)])
def test_counting_gives_wilks_tolerance_limits(units, rank):
    evidence = counted(range(1, units + 1), [True] * units)
    assert evidence.claim("life", 0.9).lower == rank
    assert evidence.claim("repair_time", 0.9).upper == (rank and units + 1 - rank)


def test_a_test_stopped_by_the_clock_allows_for_one_more_failure():
    times = [300, 520, 700, 900]
    claim = weigh_sample(read_sample(times, [1, 1, 1, 0], [1, 1, 1, 5]), "weibull").claim("life", 0.1)
    one_more = fit_life([*times, 900], [1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 4], model="weibull")
    assert claim.lower == pytest.approx(one_more.life_lower(0.1))


def test_early_failures_that_the_model_hides_are_noticed():
    lives = stats.norm(1000, 100).ppf(np.linspace(0.01, 0.99, 60)).tolist()
    assert weigh_sample(read_sample(lives, [True] * 60), "normal").doubt is None
    assert "fits poorly" in weigh_sample(read_sample([20, 30, *lives], [True] * 62), "normal").doubt


@pytest.mark.slow
def test_coverage_where_the_plain_limit_held_least():
    found, _ = coverage(Design("weibull", 30, 0.2, "clock"), 1000)
    assert found[:, 1].min() > 90 - 2 * 0.95
