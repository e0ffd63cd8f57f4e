import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from estimation import mtbf_growth
from estimation.power_law.discrete_planning import PM2DiscretePlan
from estimation.projection import FailureMode, project_mtbf, project_reliability

CASES = json.loads(Path(__file__).with_name("projection_cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["source"])
def test_outside_numbers(case):
    arguments = dict(case["input"])
    result = project_mtbf([FailureMode(**mode) for mode in arguments.pop("modes")], **arguments)
    assert {name: getattr(result, name) for name in case["expected"]} == pytest.approx(
        case["expected"], rel=1e-8
    )
    assert case["printed"] in (None, round(result.projected, 2))


def test_one_shot_against_an_independent_implementation():
    delayed = [FailureMode(4, "delayed", 0.8), FailureMode(2, "delayed"), FailureMode(1, "delayed", 0.6)]
    result = project_reliability([*delayed, FailureMode(1), FailureMode(1, "made")], trials=40)
    figures = (result.current, result.projected, result.growth_potential)
    assert figures == pytest.approx((0.775, 0.8691797436443895, 0.8979677072564239), rel=1e-8)


@pytest.mark.parametrize("counts", [[2], [5, 1, 1], [10**9], [2] + [1] * 5000])
def test_steins_share_solves_its_equation(counts):
    share = project_mtbf([FailureMode(n, "delayed") for n in counts], test_time=1).realised
    assert -sum(counts) * math.log1p(-share) == pytest.approx(len(counts) * share / (1 - share), rel=1e-5)


@pytest.mark.parametrize("method", ["stein", "crow"])
def test_with_no_fix_the_limit_is_the_classical_one(method):
    modes = [FailureMode(3, times=[5, 9, 70]), FailureMode(0, "delayed")]
    result = project_mtbf(modes, test_time=90, confidence=0.8, method=method)
    assert result.current == result.projected == result.growth_potential == 30
    assert result.lower_limit == pytest.approx(mtbf_growth([3], [90], confidence=0.8).lower_limit, rel=1e-12)


def test_no_failures():
    result = project_mtbf([], test_time=100)
    assert (result.projected, result.lower_limit) == (math.inf, pytest.approx(100 / math.log(10)))
    assert project_reliability([FailureMode(0, "delayed")], trials=5).projected == 1


@pytest.mark.parametrize("method", ["stein", "crow"])
def test_a_fix_does_no_harm_and_stays_within_the_potential(method):
    random = np.random.default_rng(4)
    for _ in range(200):
        fixes = ["delayed", "delayed", *random.choice(["none", "made", "delayed"], 3)]
        modes = [
            FailureMode(n, str(fix), random.choice([0, 0.6, 1]), 100 * random.random(n) ** 3)
            for fix, n in zip(fixes, random.integers(1, 5, 5), strict=True)
        ]
        result = project_mtbf(modes, test_time=100, method=method)
        assert 0 < result.lower_limit < result.projected
        assert result.current <= result.projected <= result.growth_potential


def test_steins_limit_covers_the_rate_after_the_fixes():
    random, covered = np.random.default_rng(1), 0
    for _ in range(1000):
        rates = random.gamma(0.5, 1.6, 50)
        counts = random.poisson(rates)
        after = (rates * np.where(counts, 0.3, 1)).sum()
        modes = [FailureMode(n, "delayed") for n in counts[counts > 0].tolist()]
        covered += project_mtbf(modes, test_time=1).lower_limit <= 1 / after
    assert 900 <= covered <= 980


TIMED = FailureMode(2, "delayed", times=[3, 10])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FailureMode(-1), "failures.*-1"),
        (lambda: FailureMode(1, "later"), "fix.*later"),
        (lambda: FailureMode(1, effectiveness=70), "effectiveness.*70"),
        (lambda: FailureMode(2, times=[1]), "one entry a failure"),
        (lambda: FailureMode(1, times=[0]), "times.*0"),
        (lambda: project_mtbf([3], test_time=1), r"modes\[0\]"),
        (lambda: project_mtbf([TIMED], test_time=9), "at most test_time"),
        (lambda: project_mtbf([TIMED], test_time=10, method="crow"), "at least 2 delayed modes"),
        (lambda: project_mtbf([replace(TIMED, times=None)], test_time=10, method="crow"), "needs the times"),
        (
            lambda: project_mtbf([FailureMode(2, "made", times=[9, 9])], test_time=9, method="crow"),
            "all at 9",
        ),
        (lambda: project_reliability([TIMED], trials=1), "2 failures, not 1"),
        (lambda: PM2DiscretePlan(0.9, 0.9, 10, 0.9, 0.7), "goal_reliability"),
        (lambda: PM2DiscretePlan(0.9, 0.99, 10, 0.9, 0.7), "below 0.96"),
        (lambda: PM2DiscretePlan(0.9, 0.92, 1, 0.9, 0.7), "total_trials"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_discrete_plan_agrees_with_surpyval():
    plan = PM2DiscretePlan(0.8987, 0.9639, 400, 0.9, 0.8)
    expected = [0.8987, 0.9215902851273733, 0.9496372192961611, 0.9639]
    assert list(map(plan.reliability, [1, 20, 100, 400])) == pytest.approx(expected, rel=1e-8)
    first = plan.trials_to_reach(0.95)
    assert plan.reliability(first - 1) < 0.95 <= plan.reliability(first)
    assert [plan.trials_to_reach(goal) for goal in (0.5, 0.9639, 0.98)] == [1, 400, None]
