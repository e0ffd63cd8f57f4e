"""The limits against enumeration of their definitions, and the guarantees that follow from those."""

import itertools

import numpy as np
import pytest
from scipy import stats

from estimation import METHODS, mtbf_growth, pass_fail_growth
from tests.estimation.growth.enumeration import Design, isotonic_rates

CONFIDENCES = [0.3, 0.5, 0.8, 0.9, 0.95, 0.9999]


def limit(kind, failures, sizes, confidence, method):
    if kind == "timed":
        return mtbf_growth(failures, sizes, confidence=confidence, method=method).lower_limit
    return pass_fail_growth(
        np.subtract(sizes, failures), sizes, confidence=confidence, method=method
    ).lower_limit


@pytest.mark.parametrize("seed", range(40))
def test_pass_fail_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    stages = rng.integers(1, 8)
    trials = rng.integers(1, [9, 9, 9, 7, 5, 4, 4][stages - 1], stages).tolist()
    confidence = rng.choice(CONFIDENCES)
    design = Design("pass_fail", trials, confidence)
    for _ in range(4):
        failures = rng.binomial(trials, rng.uniform(0.05, 0.9))
        rates = isotonic_rates(failures[None], trials)[0]
        assert pass_fail_growth(trials - failures, trials).estimates == pytest.approx(1 - rates, abs=1e-15)
        for method in METHODS:
            expected = design.limit(failures, method)
            assert limit("pass_fail", failures, trials, confidence, method) == pytest.approx(
                expected, rel=1e-9
            )


@pytest.mark.parametrize("seed", range(20))
def test_timed_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    times = [*rng.choice([0.1, 0.2, 0.3], rng.integers(0, 3)).tolist(), float(rng.choice([0.3, 0.4]))]
    confidence = rng.choice(CONFIDENCES[:-1])
    design = Design("timed", times, confidence, most=56)
    for _ in range(3):
        failures = rng.integers(0, 3, len(times))
        for method in METHODS:
            expected = design.limit(failures, method)
            assert limit("timed", failures, times, confidence, method) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("failures", "trials"),
    [
        ([100, 100], [400, 400]),
        ([150, 0], [600, 2]),
        ([290, 295], [300, 300]),
        ([40, 30, 1], [90, 100, 4]),
        ([20, 20, 20], [40, 40, 40]),
    ],
)
@pytest.mark.parametrize("confidence", [0.001, 0.9, 1 - 1e-9])
def test_equals_enumeration_where_tails_are_dropped(failures, trials, confidence):
    design = Design("pass_fail", trials, confidence)
    for method in METHODS:
        found = limit("pass_fail", failures, trials, confidence, method)
        chance = design.probabilities(found)[design.at_least_as_good(failures, method)].sum()
        assert chance == pytest.approx(1 - confidence, rel=1e-9, abs=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("trials", "confidence"), [([4, 3, 5], 0.9), ([2, 3, 2, 3], 0.8), ([12, 2], 0.95)])
def test_pass_fail_coverage(trials, confidence, method):
    design = Design("pass_fail", trials, confidence)
    limits = np.array(
        [limit("pass_fail", outcome, trials, confidence, method) for outcome in design.outcomes]
    )
    # Coverage is lowest just below a limit. Only the latest stage has to be the best.
    truths = [
        [*np.multiply(shares, last), last]
        for last in np.unique(limits[limits > 0])[::-1][::3] * (1 - 1e-9)
        for shares in itertools.product([0.7, 1], repeat=len(trials) - 1)
    ]
    coverage = min(design.probabilities(truth)[limits <= truth[-1]].sum() for truth in truths)
    assert confidence <= coverage < confidence + 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_timed_coverage(method):
    times = [0.2, 0.4]
    design = Design("timed", times, 0.9, most=32)
    limits = np.array([limit("timed", outcome, times, 0.9, method) for outcome in design.outcomes])
    lasts = np.unique(limits[limits > 0.09]) * (1 - 1e-7)
    # Outcomes left out count as not covered.
    coverage = min(
        design.probabilities([share * last, last])[limits <= last].sum()
        for last in lasts
        for share in (0.8, 1)
    )
    assert 0.9 <= coverage < 0.9 + 1e-5


@pytest.mark.parametrize("seed", range(30))
def test_lexicographic_lies_between_classical_limits(seed):
    rng = np.random.default_rng(seed)
    kind = ["pass_fail", "timed"][seed % 2]
    sizes = np.rint(10 ** rng.uniform(0, 4, rng.integers(2, 30))).astype(int)
    failures = rng.binomial(sizes, rng.uniform(0, 0.3, len(sizes)))
    failures[-1] = max(1, failures[-1])
    confidence = rng.choice(CONFIDENCES)
    classical = limit(kind, failures, sizes, confidence, "classical")
    one_fewer = limit(kind, failures[-1:] - 1, sizes[-1:], confidence, "classical")
    assert classical <= limit(kind, failures, sizes, confidence, "lexicographic") <= one_fewer


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_one_more_failure_never_raises_a_limit(seed, method):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 60, 12)
    failures = rng.poisson(times * 0.3)
    before = limit("timed", failures, times, 0.9, method)
    for extra in np.eye(12, dtype=int):
        assert limit("timed", failures + extra, times, 0.9, method) <= before * (1 + 1e-12)


@pytest.mark.parametrize("stages", [40, 70])
def test_a_long_adaptive_walk_equals_a_plain_one(stages):
    """Long histories use the pilot root and the ceilings, which enumeration cannot reach."""
    rng = np.random.default_rng(stages)
    times = rng.integers(5, 25, stages)
    failures = rng.poisson(times)
    rate = 1 / limit("timed", failures, times, 0.9, "adaptive")
    counts, pooled = np.arange(1600), np.cumsum(times[::-1])
    scores = stats.chi2.isf(0.1, 2 * counts + 2)[:, None] / (2 * pooled)
    observed = scores[np.cumsum(failures[::-1]), np.arange(stages)].min()
    alive, won = np.eye(1, len(counts))[0], 0
    for time, score in zip(times[::-1], scores.T, strict=True):
        alive = np.convolve(alive, stats.poisson.pmf(counts[:150], rate * time))[: len(counts)]
        won += alive[score <= observed * (1 + 1e-9)].sum()
        alive[score <= observed * (1 + 1e-9)] = 0
    assert won == pytest.approx(0.1, rel=1e-10)


@pytest.mark.parametrize("growth", [1, 3])
def test_a_long_lexicographic_walk_equals_one_that_drops_nothing(growth, monkeypatch):
    rng = np.random.default_rng(growth)
    times = [*rng.integers(20, 60, 39), 1]
    failures = [*rng.poisson(times[:-1] * np.linspace(growth, 1, 39)), 0]
    pruned = limit("timed", failures, times, 0.9, "lexicographic")
    monkeypatch.setattr("estimation.growth._walk.NEGLIGIBLE", 1e-120)
    monkeypatch.setattr("estimation.growth._walk._SHORT_WALK", 1000)
    assert limit("timed", failures, times, 0.9, "lexicographic") == pytest.approx(pruned, rel=1e-12)
