import math
from itertools import count

import numpy as np
import pytest
from scipy import stats

from estimation import TooLargeError, pass_fail_growth, recommended_plan, sequential_plan, time_needed


@pytest.mark.parametrize(("requirement", "hoped"), [(0.9, 0.98), (0.9, 0.95), (0.6, 0.75), (0.99, 1)])
def test_the_fixed_plan_is_the_smallest_of_all_with_both_risks_in_bounds(requirement, hoped):
    for size in count(1):
        allowed = int((stats.binom.cdf(range(size), size, 1 - requirement) <= 0.1).sum()) - 1
        if stats.binom.cdf(allowed, size, 1 - hoped) >= 0.8:
            break
    plan = recommended_plan("pass_fail", requirement=requirement, hoped_value=hoped)
    assert (plan.size, plan.allowed_failures) == (size, allowed)


def test_the_usual_hope_is_a_third_of_the_required_failure_rate():
    plan = recommended_plan("timed", requirement=400)
    assert (plan.allowed_failures, plan.size) == (3, pytest.approx(200 * stats.chi2.ppf(0.9, 8)))
    assert plan.producer_risk == pytest.approx(stats.poisson.sf(3, plan.size / 1200))


@pytest.mark.parametrize(
    ("failures", "trials"),
    [([0], [0]), ([1], [7]), ([4, 1, 0], [10, 15, 0]), ([0, 0], [60, 0]), ([0, 3], [25, 5])],
)
def test_the_sequential_plan_is_what_following_the_limit_trial_by_trial_gives(failures, trials):
    plan = sequential_plan("pass_fail", failures, trials, requirement=0.8, hoped_value=0.93)
    running, passes, mean = np.eye(len(plan.sizes))[0], np.zeros(len(plan.sizes)), 0.0
    for further in range(1, plan.sizes[-1] + 1):
        mean += running.sum()
        running = np.convolve(running, [0.93, 0.07])[:-1]
        for more in running.nonzero()[0]:
            sizes = [*trials[:-1], trials[-1] + further]
            successes = np.subtract(sizes, [*failures[:-1], failures[-1] + more])
            if pass_fail_growth(successes, sizes, method="sequential").lower_limit < 0.8:
                break
            passes[more], running[more] = passes[more] + running[more], 0
    assert not running.any()
    assert (plan.chance, plan.expected_size) == pytest.approx((passes.sum(), mean), rel=1e-10)
    assert passes[:-1].sum() < 0.8 <= plan.chance


def test_a_timed_sequential_plan_agrees_with_simulated_tests():
    plan = sequential_plan("timed", [3, 1], [500, 200], requirement=100, hoped_value=250)
    stops = [
        time_needed([3, 1], [500, 200], requirement=100, more_failures=k) for k in range(len(plan.sizes))
    ]
    assert plan.sizes == tuple(stops)
    arrivals = np.random.default_rng(0).exponential(250, (100_000, len(stops))).cumsum(axis=1)
    ends = np.where(arrivals > stops, stops, np.inf).min(axis=1)
    assert plan.chance == pytest.approx(np.isfinite(ends).mean(), abs=0.005)
    assert plan.expected_size == pytest.approx(np.minimum(ends, arrivals[:, -1]).mean(), rel=0.01)


@pytest.mark.parametrize(("kind", "hoped"), [("pass_fail", 1), ("pass_fail", 1 - 1e-15), ("timed", math.inf)])
def test_a_flawless_product_passes_at_the_first_stop(kind, hoped):
    plan = sequential_plan(kind, requirement=0.9, hoped_value=hoped)
    assert (plan.sizes, plan.chance) == ((plan.expected_size,), pytest.approx(1))


@pytest.mark.parametrize("function", [recommended_plan, sequential_plan])
@pytest.mark.parametrize(
    ("hoped", "error", "message"),
    [
        (0.9, ValueError, r"hoped_value must be above .* not 0\.9"),
        (95, ValueError, "hoped_value.*95"),
        (0.9001, TooLargeError, r"0\.9001.*more than"),
    ],
)
def test_a_hope_that_cannot_be_planned_for(function, hoped, error, message):
    with pytest.raises(error, match=message):
        function("pass_fail", requirement=0.9, hoped_value=hoped)
