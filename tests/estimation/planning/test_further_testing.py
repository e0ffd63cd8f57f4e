import math

import numpy as np
import pytest

from estimation import TooLargeError, mtbf_growth, pass_fail_growth, time_needed, trials_needed


def assert_fewest_trials(successes, trials, requirement, confidence, more):
    def demonstrates(further):
        sizes = [*trials[:-1], trials[-1] + further]
        counts = [*successes[:-1], successes[-1] + further - more]
        settings = {"confidence": confidence, "method": "sequential"}
        return any(sizes) and pass_fail_growth(counts, sizes, **settings).lower_limit >= requirement

    needed = trials_needed(
        successes, trials, requirement=requirement, confidence=confidence, more_failures=more
    )
    assert type(needed) is int
    assert needed >= more
    assert demonstrates(needed)
    assert needed == more or not demonstrates(needed - 1)


def assert_least_time(failures, times, requirement, confidence, more):
    def demonstrates(further):
        stages = [*failures[:-1], failures[-1] + more], [*times[:-1], times[-1] + further]
        return mtbf_growth(*stages, confidence=confidence, method="sequential").lower_limit >= requirement

    needed = time_needed(failures, times, requirement=requirement, confidence=confidence, more_failures=more)
    assert type(needed) is float
    assert demonstrates(needed)
    assert needed <= 1e-30 or not demonstrates(needed - 1e-10 * (times[-1] + needed))


@pytest.mark.parametrize("seed", range(60))
def test_it_is_the_least_size_at_which_the_limit_reaches_the_requirement(seed):
    rng = np.random.default_rng(seed)
    sizes = (rng.integers(1, 90, 1 + seed % 4) * (rng.random(1 + seed % 4) < 0.7)).tolist()
    failures = rng.binomial(sizes, rng.choice([0.01, 0.1, 0.5])).tolist()
    confidence, more = rng.choice([0.5, 0.9, 0.9999]), seed % 3
    successes = np.subtract(sizes, failures).tolist()
    assert_fewest_trials(successes, sizes, rng.uniform(0.5, 0.99), confidence, more)
    assert_least_time(failures, sizes, rng.uniform(1, 50), confidence, more)


@pytest.mark.parametrize("confidence", [0.5, 0.9999])
@pytest.mark.parametrize(
    ("failures", "sizes", "rate"),
    [
        ([0], [0], 1e-7),
        ([3], [10**9], 1e-8),
        ([999_999], [999_999], 0.001),
        ([3999] * 250, [40_000] * 250, 0.05),
        ([5, 5], [5, 5], 0.1),
        ([0, 0], [10**9, 0], 0.1),
    ],
)
def test_extremes(failures, sizes, rate, confidence):
    assert_fewest_trials(np.subtract(sizes, failures).tolist(), sizes, 1 - rate, confidence, 1)
    assert_least_time(failures, sizes, 1 / rate, confidence, 1)


# From the project's reference calculation, which was written apart from this code.
@pytest.mark.parametrize(
    ("function", "counts", "sizes", "confidence", "more", "expected"),
    [
        (trials_needed, [8], [9], 0.9, 1, 87),
        (trials_needed, [3, 4], [4, 5], 0.8, 2, 104),
        (trials_needed, [29, 28, 21, 31], [36, 37, 24, 32], 0.9, 1, 69),
        (time_needed, [9], [587.5], 0.8, 1, 4320.137142509432),
        (time_needed, [2, 0], [87.5, 100], 0.8, 2, 1698.5651385681235),
        (time_needed, [11, 0, 3, 0], [500, 437.5, 262.5, 287.5], 0.9, 1, 1236.2725463580443),
    ],
)
def test_reference_values(function, counts, sizes, confidence, more, expected):
    requirement = 0.92 if function is trials_needed else 250
    needed = function(counts, sizes, requirement=requirement, confidence=confidence, more_failures=more)
    assert needed == pytest.approx(expected, rel=1e-8)


def test_a_limit_exactly_at_the_requirement_needs_nothing():
    reliability = pass_fail_growth([8, 19], [10, 20], method="sequential").lower_limit
    assert trials_needed([8, 19], [10, 20], requirement=reliability) == 0
    assert trials_needed([8, 19], [10, 20], requirement=math.nextafter(reliability, 1)) == 1
    mtbf = mtbf_growth([2, 1], [10.1, 20.2], method="sequential").lower_limit
    assert time_needed([2, 1], [10.1, 20.2], requirement=mtbf) == 0
    assert 0 < time_needed([2, 1], [10.1, 20.2], requirement=math.nextafter(mtbf, math.inf)) < 1e-9


def test_an_empty_last_stage_is_skipped_until_it_begins():
    assert trials_needed([29, 0], [29, 0], requirement=0.9) == 0
    assert trials_needed([28, 0], [28, 0], requirement=0.9) > trials_needed([28], [28], requirement=0.9) == 1


@pytest.mark.parametrize("function", [trials_needed, time_needed])
@pytest.mark.parametrize(
    ("counts", "sizes", "settings", "message"),
    [
        ([], [], {}, "at least one stage"),
        ([1, 2], [5], {}, "same length"),
        ([1], [0], {}, r"\[0\] is 1"),
        ([1], [-5], {}, "-5"),
        ([1], [5], {"requirement": 0}, "requirement.*0"),
        ([1], [5], {"requirement": math.nan}, "requirement.*nan"),
        ([1], [5], {"confidence": 90}, "confidence.*90"),
        ([1], [5], {"more_failures": -1}, "more_failures.*-1"),
        ([1], [5], {"more_failures": 1.5}, r"more_failures.*1\.5"),
        ([1], [5], {"more_failures": 10**7}, "at most 1,000,000 failures"),
    ],
)
def test_bad_input(function, counts, sizes, settings, message):
    with pytest.raises(ValueError, match=message):
        function(counts, sizes, **{"requirement": 0.9} | settings)


def test_a_test_past_the_supported_size_is_refused():
    with pytest.raises(TooLargeError, match="trials"):
        trials_needed([0], [0], requirement=1 - 1e-13)
    with pytest.raises(TooLargeError, match=r"1e\+30"):
        time_needed([0], [0], requirement=1e30)
