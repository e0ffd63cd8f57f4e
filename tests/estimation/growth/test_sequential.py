"""The sequential limit: its definition, outside numbers, its coverage when watched, and extremes."""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate, product

import numpy as np
import pytest
from scipy import integrate, stats

from estimation import affordable_failures, mtbf_growth, pass_fail_growth, time_needed


def limit(kind, failures, sizes, confidence=0.9):
    if kind == "timed":
        return mtbf_growth(failures, sizes, confidence=confidence, method="sequential").lower_limit
    successes = [size - count for size, count in zip(sizes, failures, strict=True)]
    return pass_fail_growth(successes, sizes, confidence=confidence, method="sequential").lower_limit


def mean_likelihood_ratio(kind, failures, size, rate):
    """Of the rate q u² to q, over u in (0, 1), by quadrature in v = -2 ln u."""

    def ratio(v):
        drop = -rate * math.expm1(-v)
        survival = size * drop if kind == "timed" else (size - failures) * math.log1p(drop / (1 - rate))
        return math.exp(survival - (failures + 0.5) * v) / 2

    points = np.geomspace(1e-8, 30, 20)
    return integrate.quad(ratio, 0, 120, points=points, epsabs=0, epsrel=1e-11, limit=300)[0]


def weighted(pools):
    return pools[0] if len(pools) == 1 else (3 * pools[0] + sum(pools[1:]) / (len(pools) - 1)) / 4


def pools_of(failures, sizes):
    return zip(accumulate(reversed(failures)), accumulate(reversed(sizes)), strict=True)


def assert_solves_the_definition(kind, failures, sizes, confidence):
    value = limit(kind, failures, sizes, confidence)
    rate = 1 / value if kind == "timed" else 1 - value
    step = 1e-9 * rate if kind == "timed" else 1e-9 * min(rate, value) + 3e-16
    below, above = (
        weighted([mean_likelihood_ratio(kind, *pool, near) for pool in pools_of(failures, sizes)])
        for near in (rate - step, rate + step)
    )
    assert below < 1 / (1 - confidence) < above


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
@pytest.mark.parametrize("seed", range(15))
def test_it_solves_the_defining_integral(seed, kind):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(5, 10 ** rng.integers(1, 5), rng.integers(1, 6)).tolist()
    failures = rng.binomial(sizes, rng.uniform(0, 0.4, len(sizes))).tolist()
    assert_solves_the_definition(kind, failures, sizes, rng.choice([0.5, 0.8, 0.9, 0.99, 0.9999]))


@pytest.mark.parametrize("confidence", [0.5, 0.9999])
@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
@pytest.mark.parametrize(
    ("failures", "sizes"),
    [
        ([0], [10**9]),
        ([10], [10**7]),
        ([999], [10**8]),
        ([10**6], [10**9]),
        ([10**6], [10**12]),
        ([10**6], [2 * 10**6]),
        ([999_000, 3], [10**6, 1000]),  # The earlier pool's incomplete integral underflows at the root.
        ([700, 0], [1000, 500]),
        (
            [0, 400],
            [10**9, 500],
        ),  # The latest stage's does, and the earlier pool's evidence overflows nearby.
        ([0, 5], [30, 5]),
        ([50, 9], [50, 10]),
    ],
)
def test_extremes_solve_it_too(failures, sizes, kind, confidence):
    assert_solves_the_definition(kind, failures, sizes, confidence)


def test_the_most_stages_and_failures():
    assert_solves_the_definition("pass_fail", list(range(7984, -1, -32)), [40_000] * 250, 0.9)


def test_in_exact_arithmetic():
    failures, trials = [4, 2, 1], [9, 12, 20]
    rate = 1 - Fraction(limit("pass_fail", failures, trials))

    def pool(count, size):
        survived = size - count
        terms = (math.comb(survived, i) * (-rate) ** i / (2 * (count + i) + 1) for i in range(survived + 1))
        return sum(terms) / (1 - rate) ** survived

    evidence = weighted([pool(*totals) for totals in pools_of(failures, trials)])
    assert float(evidence) == pytest.approx(10, rel=1e-12)


# From the project's reference calculation, which was written apart from this code.
@pytest.mark.parametrize(
    ("kind", "failures", "sizes", "confidence", "expected"),
    [
        ("pass_fail", [1], [9], 0.9, 0.5098571266510987),
        ("pass_fail", [7], [49], 0.8, 0.7143834959634493),
        ("pass_fail", [1, 1], [4, 5], 0.8, 0.37627915688295555),
        ("pass_fail", [7, 9, 3, 1], [36, 37, 24, 32], 0.9, 0.8251240982764455),
        ("pass_fail", [3, 5, 2, 2, 0, 0], [14, 14, 15, 15, 15, 8], 0.95, 0.7590961000772578),
        ("timed", [3], [125], 0.9, 12.775996565021785),
        ("timed", [2, 0], [87.5, 100], 0.8, 41.27293210547993),
        ("timed", [11, 0, 3, 0], [500, 437.5, 262.5, 287.5], 0.9, 92.35133308660326),
        ("timed", [3, 1, 1, 0, 0, 1], [137.5, 187.5, 187.5, 175, 137.5, 175], 0.95, 61.491691383284845),
    ],
)
def test_reference_values(kind, failures, sizes, confidence, expected):
    assert limit(kind, failures, sizes, confidence) == pytest.approx(expected, rel=1e-8)


def risk_when_watched(earlier_trials, method):
    """The chance that a true 0.7 ever shows 0.7 at 80% in a last stage of 40 trials, over all its paths."""
    risk = 0.0
    for history in product(*(range(size + 1) for size in earlier_trials)):
        running = np.array([stats.binom.pmf(history, earlier_trials, 0.3).prod()])
        for size in range(1, 41):
            running = np.convolve(running, [0.7, 0.3])
            most = affordable_failures(
                "pass_fail", history, earlier_trials, size, requirement=0.7, confidence=0.8, method=method
            )
            passing = slice(0 if most is None else most + 1)
            risk += running[passing].sum()
            running[passing] = 0
    return risk


@pytest.mark.parametrize("earlier_trials", [(), (6,), (1, 3)])
def test_it_keeps_its_confidence_when_watched(earlier_trials):
    assert 0.05 < risk_when_watched(earlier_trials, "sequential") <= 0.2


def test_a_fixed_size_limit_does_not():
    assert risk_when_watched((), "classical") > 0.3


def test_a_timed_stage_keeps_its_confidence_when_watched_without_pause():
    running, now, risk = Counter({0: 1.0}), 0.0, 0.0
    for count in range(40):
        stop = time_needed([0], [0], requirement=1, more_failures=count)
        arrivals, later = stats.poisson.pmf(range(40), stop - now), Counter()
        for (before, mass), (more, chance) in product(running.items(), enumerate(arrivals)):
            later[before + more] += mass * chance
        risk += later.pop(count)
        running, now = later, stop
    assert 0.05 < risk <= 0.1
