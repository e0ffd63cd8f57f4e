import math

import numpy as np
import pytest

from estimation import METHODS, TooLargeError, demonstration_curve, mtbf_growth, pass_fail_growth
from tests.estimation.growth.enumeration import Design


def assert_equals_enumeration(kind, design, assumed, requirement, last_values):
    curve = demonstration_curve(
        kind,
        design.sizes,
        assumed,
        requirement=requirement,
        confidence=1 - design.alpha,
        last_values=last_values,
    )
    chances = [design.probabilities([*assumed[:-1], value]) for value in (assumed[-1], *last_values)]
    for method in METHODS:
        expected = np.dot(chances, design.demonstrates(requirement, method))
        assert (curve.chance[method], *curve.chances[method]) == pytest.approx(expected, abs=1e-10), method


@pytest.mark.parametrize("seed", range(60))
def test_pass_fail_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    stages = rng.integers(1, 7)
    trials = rng.integers(1, [60, 60, 20, 9, 6, 4][stages - 1], stages).tolist()
    if seed % 3 == 0:  # equal sizes make many outcomes share their estimates
        trials = trials[:1] * stages
    design = Design("pass_fail", trials, rng.choice([0.5, 0.7, 0.8, 0.9]))
    assumed = rng.uniform(0.4, 1, stages).tolist()
    assert_equals_enumeration("pass_fail", design, assumed, rng.uniform(0.2, 0.85), [0, 0.6, 1])


@pytest.mark.parametrize("seed", range(12))
def test_timed_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    times = rng.choice([0.1, 0.2, 0.3], 2 + seed % 2).tolist()
    design = Design("timed", times, rng.choice([0.6, 0.9]), most=40)
    assumed = rng.uniform(0.1, 0.5, len(times)).tolist()
    assert_equals_enumeration("timed", design, assumed, rng.uniform(0.08, 0.15), [0.1, math.inf])


@pytest.mark.parametrize("method", METHODS)
def test_it_is_the_chance_of_the_verdict(method):
    trials, assumed = [5, 4, 6], [0.7, 0.8, 0.9]
    design = Design("pass_fail", trials, 0.9)
    passes = [
        pass_fail_growth(trials - row, trials, method=method).lower_limit >= 0.55 for row in design.table
    ]
    curve = demonstration_curve("pass_fail", trials, assumed, requirement=0.55)
    assert curve.chance[method] == pytest.approx(design.probabilities(assumed) @ passes, abs=1e-12)


@pytest.mark.parametrize("method", ["lexicographic", "adaptive"])
def test_a_long_plan_agrees_with_simulated_programs(method):
    times, mtbfs = np.array([300] * 7 + [20]), np.linspace(9, 13, 8)
    chance = demonstration_curve("timed", times, mtbfs, requirement=8).chance[method]
    programs = np.random.default_rng(0).poisson(times / mtbfs, (250, 8))
    passed = np.mean([mtbf_growth(row, times, method=method).lower_limit >= 8 for row in programs])
    assert abs(passed - chance) < 3.5 * math.sqrt(chance * (1 - chance) / 250)


def test_a_product_at_the_requirement_uses_up_the_risk():
    curve = demonstration_curve("pass_fail", [90, 200, 150, 70, 120, 80] * 2, [0.9] * 12, requirement=0.9)
    assert curve.chance["lexicographic"] == pytest.approx(0.1, abs=1e-9)
    assert curve.chance["classical"] < curve.chance["adaptive"] <= 0.1


@pytest.mark.parametrize(
    ("kind", "sizes", "assumed", "requirement"),
    [("pass_fail", [20, 0, 40], [0.93, 1, 0.97], 0.9), ("timed", [900, 0, 2000], [500, math.inf, 900], 400)],
)
def test_the_default_curve(kind, sizes, assumed, requirement):
    curve = demonstration_curve(kind, sizes, assumed, requirement=requirement)
    assert curve.last_values[0] == requirement
    assert curve.chances["classical"][-1] == pytest.approx(0.95)
    assert curve.growth_holds == tuple(value >= assumed[0] for value in curve.last_values)
    assert all(np.diff(curve.chances[method]).min() > 0 for method in METHODS)
    assert np.all(np.array(curve.chances["lexicographic"]) >= curve.chances["classical"])


def test_a_test_too_small_to_pass():
    curve = demonstration_curve("pass_fail", [2, 3], [1, 1], requirement=0.99)
    assert curve.chance == dict.fromkeys(METHODS, 0)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"kind": "both"}, ValueError, "kind.*both"),
        ({"requirement": 1}, ValueError, "requirement.*1"),
        ({"kind": "timed", "requirement": 0}, ValueError, "requirement.*0"),
        ({"kind": "timed", "assumed_values": [0, 1]}, ValueError, r"assumed_values\[0\]"),
        ({"assumed_values": [0.9, 95]}, ValueError, r"assumed_values\[1\].*95"),
        ({"assumed_values": [0.9]}, ValueError, "same length"),
        ({"sizes": [10, 0]}, ValueError, "sizes must end"),
        ({"sizes": [10, 2.5]}, ValueError, r"sizes\[1\]"),
        ({"last_values": [math.nan]}, ValueError, r"last_values\[0\]"),
        ({"last_values": [0.9] * 102}, TooLargeError, "102"),
        ({"sizes": [5] * 31, "assumed_values": [0.9] * 31}, TooLargeError, "31"),
        ({"sizes": [10**6, 10**6]}, TooLargeError, "200,000"),
    ],
)
def test_bad_input(changes, error, message):
    plan = {"kind": "pass_fail", "sizes": [10, 20], "assumed_values": [0.9, 0.95], "requirement": 0.9}
    with pytest.raises(error, match=message):
        demonstration_curve(**plan | changes)
