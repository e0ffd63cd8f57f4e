"""The public functions: edge cases, extremes of scale, and bad input."""

import dataclasses
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from estimation import (
    ALL_METHODS,
    MAX_FAILURES,
    MAX_STAGES,
    METHODS,
    TooLargeError,
    mission_reliability,
    mtbf_decline,
    mtbf_growth,
    mtbf_stage_limits,
    pass_fail_decline,
    pass_fail_growth,
    pass_fail_stage_limits,
)

each_method = pytest.mark.parametrize("method", ALL_METHODS)


@pytest.mark.parametrize("method", METHODS)
def test_one_stage_is_the_textbook_limit(method):
    assert pass_fail_growth([17], [20], method=method).lower_limit == pytest.approx(
        stats.beta.ppf(0.1, 17, 4)
    )
    assert mtbf_growth([3], [500], method=method).lower_limit == pytest.approx(1000 / stats.chi2.ppf(0.9, 8))


@pytest.mark.parametrize("method", ["lexicographic", "adaptive"])
def test_stages_without_failures_pool(method):
    result = pass_fail_growth([8, 7, 15], [8, 7, 15], method=method)
    assert (result.estimate, result.lower_limit) == (1, pytest.approx(0.1 ** (1 / 30), rel=1e-13))
    result = mtbf_growth([0, 0], [40, 60], method=method)
    assert result.estimates == (math.inf, math.inf)
    assert result.lower_limit == pytest.approx(100 / math.log(10), rel=1e-13)


@each_method
def test_no_success_at_all(method):
    result = pass_fail_growth([0, 0, 0], [3, 50_000, 5], method=method)
    assert (result.estimates, result.lower_limit, result.classical_lower_limit) == ((0, 0, 0), 0, 0)


def test_one_success_among_very_many_failures_keeps_its_digits():
    # Only the outcome without any success ranks lower.
    limit = pass_fail_growth([1, 0], [400_000, 100_000], confidence=0.9999).lower_limit
    assert limit == pytest.approx(-math.expm1(math.log(0.9999) / 500_000), rel=1e-9, abs=0)


@each_method
def test_empty_stages_are_skipped(method):
    full = pass_fail_growth([3, 9], [5, 10], method=method)
    gappy = pass_fail_growth([0, 3, 0, 9, 0], [0, 5, 0, 10, 0], method=method)
    np.testing.assert_equal(gappy.estimates, (math.nan, 0.6, math.nan, 0.9, math.nan))
    assert dataclasses.replace(gappy, estimates=full.estimates) == full


@each_method
@pytest.mark.parametrize("scale", [10**6, 10**10])
def test_rare_failures_in_huge_samples_approach_the_timed_limit(scale, method):
    failures, trials = np.array([7, 2, 3, 1]), np.array([2, 1, 3, 1]) * scale
    reliability = pass_fail_growth(trials - failures, trials, method=method).lower_limit
    assert 1 / (1 - reliability) == pytest.approx(
        mtbf_growth(failures, trials, method=method).lower_limit, rel=1e-5
    )


@each_method
@pytest.mark.parametrize("exponent", [-29, -3, 9, 29])
def test_the_time_unit_does_not_matter(exponent, method):
    times = [Decimal(digit).scaleb(exponent) for digit in (1, 2, 3, 3)]
    expected = mtbf_growth([1, 2, 3, 1], [1, 2, 3, 3], method=method).lower_limit * 10.0**exponent
    limit = mtbf_growth([1, 2, 3, 1], times, method=method).lower_limit
    assert limit == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["lexicographic", "adaptive"])
@pytest.mark.parametrize(("short", "long"), [(1e-3, 1e9), (1e-30, 1e30)])
def test_a_vanishing_stage_changes_nothing(short, long, method):
    alone = mtbf_growth([40], [long]).lower_limit
    assert mtbf_growth([3, 40], [short, long], method=method).lower_limit == pytest.approx(alone, rel=1e-9)
    if method == "lexicographic":
        assert mtbf_growth([40, 0], [long, short]).lower_limit == pytest.approx(alone, rel=1e-9)


@pytest.mark.parametrize(
    "times",
    [
        [0.3, 0.2, 0.1],
        np.array([0.3, 0.2, 0.1]),
        np.array([0.3, 0.2, 0.1], dtype=np.float32),
        [Decimal("0.30"), Decimal("0.2"), Fraction(1, 10)],
    ],
)
def test_times_tie_as_decimals(times):
    tied = mtbf_growth([2, 3, 0], times).lower_limit
    assert tied == pytest.approx(mtbf_growth([2, 3, 0], [3, 2, 1]).lower_limit / 10, rel=1e-12)
    in_binary = [Fraction(time) for time in (0.3, 0.2, 0.1)]
    assert mtbf_growth([2, 3, 0], in_binary).lower_limit < 0.95 * tied


def test_results_are_frozen_plain_floats():
    result = pass_fail_growth(np.array([3, 9], dtype=np.uint8), (5.0, 10.0), confidence=np.float32(0.75))
    numbers = [*result.estimates, result.estimate, result.lower_limit, result.classical_lower_limit]
    assert {type(number) for number in [*numbers, result.confidence]} == {float}
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.lower_limit = 1


@each_method
@pytest.mark.parametrize(
    ("stage_limits", "growth"), [(pass_fail_stage_limits, pass_fail_growth), (mtbf_stage_limits, mtbf_growth)]
)
def test_a_stage_limit_uses_the_stages_up_to_it(stage_limits, growth, method):
    counts, sizes = [0, 4, 0, 7, 2, 9], [0, 8, 0, 9, 4, 9]
    expected = [
        growth(counts[: i + 1], sizes[: i + 1], confidence=0.8, method=method).lower_limit
        if size
        else math.nan
        for i, size in enumerate(sizes)
    ]
    np.testing.assert_equal(stage_limits(counts, sizes, confidence=0.8, method=method), expected)


@each_method
def test_the_largest_supported_input(method):
    result = mtbf_growth([MAX_FAILURES // MAX_STAGES] * MAX_STAGES, [4000] * MAX_STAGES, method=method)
    assert result.classical_lower_limit <= result.lower_limit < result.estimate


@pytest.mark.parametrize(
    ("function", "counts", "sizes", "message"),
    [
        (mtbf_growth, [0] * (MAX_STAGES + 1), [1] * (MAX_STAGES + 1), "at most 250 stages"),
        (mtbf_stage_limits, [MAX_FAILURES, 1], [1, 1], "1,000,001"),
        (pass_fail_growth, [0], [10**7], "10,000,000"),
        (pass_fail_decline, [10**13], [10**13], r"trials\[0\]"),
    ],
)
def test_larger_input_is_refused(function, counts, sizes, message):
    with pytest.raises(TooLargeError, match=message):
        function(counts, sizes)


@pytest.mark.parametrize("function", [pass_fail_growth, pass_fail_stage_limits, pass_fail_decline])
@pytest.mark.parametrize(
    ("successes", "trials", "message"),
    [
        ([1, 6], [5, 5], r"successes\[1\] is 6, more than the stage's 5 trials"),
        ([-1], [5], r"successes\[0\].*-1"),
        ([1], [2.5], r"trials\[0\].*2\.5"),
        ([True], [5], "True"),
        (np.array([True]), [5], "True"),
        ([math.nan], [5], "nan"),
        ([1], [10**400], "finite"),
        (["1"], [5], "'1'"),
        ([None], [5], "None"),
        ([[1]], [5], r"\[1\]"),
        (3, 5, "sequence"),
        ({1, 2}, [5, 5], "sequence"),
        ([1, 2], [5], "same length, not 2 and 1"),
        ([], [], "no stage has any trials"),
        ([0, 0], [0, 0], "no stage has any trials"),
    ],
)
def test_bad_pass_fail_stages(function, successes, trials, message):
    with pytest.raises(ValueError, match=message):
        function(successes, trials)


@pytest.mark.parametrize("function", [mtbf_growth, mtbf_stage_limits, mtbf_decline])
@pytest.mark.parametrize(
    ("failures", "times", "message"),
    [
        ([0, 2], [5, 0], r"failures\[1\] is 2, but the stage has no test time"),
        ([1.5], [5], r"1\.5"),
        ([1], [-0.5], r"times\[0\].*-0\.5"),
        ([1], [math.inf], "inf"),
        ([1], [Decimal("sNaN")], "NaN"),
        ([1], [Decimal("1e-999999")], "1E-999999"),
        ([1], [1e31], r"1e\+31"),
        ([1], [True], "True"),
        ([0], [0.0], "no stage has any test time"),
    ],
)
def test_bad_timed_stages(function, failures, times, message):
    with pytest.raises(ValueError, match=message):
        function(failures, times)


@pytest.mark.parametrize(
    "function", [pass_fail_growth, mtbf_growth, pass_fail_stage_limits, mtbf_stage_limits]
)
@pytest.mark.parametrize(
    ("name", "value"),
    [("confidence", value) for value in (0, 1, 90, 1e-5, math.nan, True, "0.9")]
    + [("method", value) for value in ("best", None)],
)
def test_bad_settings(function, name, value):
    with pytest.raises(ValueError, match=f"{name}.*{value}"):
        function([1], [5], **{name: value})


def test_mission_reliability():
    assert mission_reliability(200, Decimal(50)) == math.exp(-0.25)
    assert (
        mission_reliability(math.inf, 50) == mission_reliability(np.inf, 1) == mission_reliability(3, 0) == 1
    )


@pytest.mark.parametrize(
    ("mtbf", "time"), [(0, 1), (-math.inf, 1), (math.nan, 1), ("inf", 1), (5, -1), (5, math.inf)]
)
def test_bad_missions(mtbf, time):
    with pytest.raises(ValueError, match="mtbf" if time == 1 else "mission_time"):
        mission_reliability(mtbf, time)
