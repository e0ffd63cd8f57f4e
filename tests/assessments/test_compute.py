import json
import math
from decimal import Decimal
from fractions import Fraction

import pytest

from estimation import mtbf_growth, pass_fail_growth
from reltrack.assessments.compute import assess
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.wording import history_worth


def stage(name, size=None, failures=0, **details):
    totals = StageTotals(name, **details)
    if size is not None:
        totals.add(*((None, Decimal(size)) if isinstance(size, str) else (size, None)), failures)
    return totals


def pass_fail(*stages, **settings):
    return assess(Settings("pass_fail", **settings), stages)


def timed(*stages, **settings):
    return assess(Settings("timed", **settings), stages)


HANDBOOK = [stage("A", 14, 5), stage("B", 19, 3), stage("C", 15, 4), stage("D", 20, 4)]


def test_the_handbooks_one_shot_example():
    result = pass_fail(*HANDBOOK, requirement=0.75)
    figures = [result[key] for key in ("estimate", "lower_limit", "classical_lower_limit")]
    assert figures == pytest.approx([0.8, 0.67757, 0.63934], abs=5e-6)
    assert [result["stages"][0][key] for key in ("estimate", "lower_limit")] == pytest.approx(
        [0.64286, 0.43689], abs=5e-6
    )
    assert result["summary"] == (
        "With 90% confidence, reliability is at least 67.7%. "
        "The requirement of 75% is not yet demonstrated, although the estimate of 80.0% meets it."
    )


@pytest.mark.parametrize(
    ("requirement", "verdict"),
    [
        (0.67, "demonstrated"),
        (0.68, "not_demonstrated"),
        (0.8, "not_demonstrated"),
        (0.81, "below_requirement"),
        (None, "no_requirement"),
    ],
)
def test_verdicts(requirement, verdict):
    assert pass_fail(*HANDBOOK, requirement=requirement)["verdict"] == verdict


def test_an_estimate_equal_to_the_requirement_meets_it():
    for failures in range(1, 100):
        result = pass_fail(stage("A", 100, failures), requirement=float(f"0.{100 - failures:02}"))
        assert result["verdict"] == "not_demonstrated"
    assert timed(stage("A", "0.3", 3), requirement=0.1)["verdict"] == "not_demonstrated"


def test_empty_stages_are_skipped_and_the_verdict_rests_on_the_last_with_results():
    result = pass_fail(stage("Z"), stage("A", 10, 1, closed=True), stage("Planned"))
    assert (result["latest_stage"], result["provisional"]) == ("A", False)
    assert [s["lower_limit"] for s in result["stages"]] == [
        None,
        pass_fail_growth([9], [10]).lower_limit,
        None,
    ]
    assert pass_fail()["verdict"] == pass_fail(stage("A"))["verdict"] == "no_data"


def test_a_new_baseline_borrows_nothing():
    result = pass_fail(stage("A", 100, 0), stage("B", 5, 1, starts_baseline=True))
    assert result["lower_limit"] == result["classical_lower_limit"]
    assert [s["estimate"] for s in result["stages"]] == [1, 0.8]


def test_an_untested_baseline_demonstrates_nothing():
    result = pass_fail(stage("A", 100, 0), stage("B", starts_baseline=True), requirement=0.9)
    assert (result["verdict"], result["lower_limit"]) == ("no_data", None)
    assert "current baseline" in result["summary"]


def test_failures_in_no_time_are_not_ignored():
    result = timed(stage("A", "1000", 0), stage("B", "0", 1), requirement=10)
    assert result["verdict"] == "no_data"
    assert "failures but no test time" in result["warnings"][0]


def test_an_unbounded_estimate_is_null_and_the_mission_follows_the_mtbf():
    result = timed(stage("A", "1000", 0), requirement=500, mission_time=10)
    json.dumps(result, allow_nan=False)
    assert (result["verdict"], result["estimate"], result["mission_reliability"]) == (
        "not_demonstrated",
        None,
        1,
    )
    assert result["mission_reliability_lower_limit"] == pytest.approx(math.exp(-10 * math.log(10) / 1000))


def test_times_add_up_exactly():
    tenths, thirds = stage("A", "0.1", 1), stage("B")
    tenths.add(None, Decimal("0.2"), 0)
    thirds.add(None, Decimal("0.333333333"), 0, records=3)
    assert (tenths.time, thirds.time) == (Fraction(3, 10), 1)
    assert stage("C", "0.123456789").time == Fraction(123456789, 10**9)
    assert timed(tenths, stage("B", "0.3", 1))["lower_limit"] == mtbf_growth([1, 1], [0.3, 0.3]).lower_limit


def test_warnings():
    assert pass_fail(*HANDBOOK)["warnings"] == []
    assert "significantly worse" in pass_fail(stage("A", 50, 0), stage("B", 20, 8))["warnings"][0]
    assert (
        "closed at 8 trials, against 10"
        in pass_fail(stage("A", 8, planned_size=10, closed=True))["warnings"][0]
    )
    assert pass_fail(stage("A", 8, planned_size=10))["warnings"] == []
    assert pass_fail(stage("A", 10, planned_size=10))["warnings"] == []
    assert "has run 12 trials, against 10" in pass_fail(stage("A", 12, planned_size=10))["warnings"][0]
    assert "method was changed" in pass_fail(*HANDBOOK, method_changed_after_data=True)["warnings"][0]


def test_what_the_history_is_worth():
    # With no failure at all, the lexicographic limit pools every stage.
    for earlier in range(1, 60):
        assert pass_fail(stage("A", earlier), stage("B", 10))["classical_extra_testing"] == earlier
    assert timed(stage("A", "70"), stage("B", "10"))["classical_extra_testing"] == pytest.approx(70)
    assert pass_fail(stage("A", 10, 2))["classical_extra_testing"] == 0
    result = pass_fail(*HANDBOOK)
    enough = 20 + result["classical_extra_testing"]
    short, reached = (pass_fail_growth([n - 4], [n]).lower_limit for n in (enough - 1, enough))
    assert short < result["lower_limit"] <= reached


def test_a_gain_too_small_to_show_is_not_offered_as_test_time():
    assert history_worth(timed(stage("A", "30", 5), stage("B", "1000"))).endswith("add next to nothing.")
    assert "have already saved 70.0 hours" in history_worth(timed(stage("A", "70"), stage("B", "10")))
