import itertools
import math

import pytest
from scipy import stats

from benchmarks.systems import TruePart, enumerated
from estimation import mtbf_growth, pass_fail_growth
from estimation.series import Series, SeriesPart, series_lower_limit, series_mtbf_lower_limit


def test_against_an_independent_implementation():
    settings = {"quantities": [2, 1], "confidence": 0.95}
    assert series_lower_limit([44, 261], [44, 266], **settings) == pytest.approx(0.8416406470689105, rel=1e-8)
    assert series_mtbf_lower_limit([3, 4], [1900, 4600], **settings) == pytest.approx(
        106.58192166521, rel=1e-8
    )


def test_the_definitions():
    estimate, size = 0.9**3 * 0.98, 40 / 3
    expected = stats.beta.ppf(0.2, size * estimate, size * (1 - estimate) + 1)
    assert series_lower_limit([36, 49], [40, 50], quantities=[3, 1], confidence=0.8) == pytest.approx(
        expected
    )
    expected = 2 * 250 / stats.chi2.ppf(0.9, 2 * 250 * (4 * 3 / 1000 + 1 / 700) + 2)
    assert series_mtbf_lower_limit([3, 1], [1000, 700], quantities=[4, 1]) == pytest.approx(expected)


@pytest.mark.parametrize("failures", [0, 3, 20])
def test_one_part_has_its_classical_limit(failures):
    classical = pass_fail_growth([20 - failures], [20]).lower_limit
    assert series_lower_limit([20 - failures], [20]) == pytest.approx(classical, rel=1e-10)
    assert series_mtbf_lower_limit([failures], [20]) == pytest.approx(
        mtbf_growth([failures], [20]).lower_limit
    )


def test_a_system_too_large_to_work_has_a_limit_of_zero():
    assert series_lower_limit([1], [2], quantities=[10**6]) == 0


def test_coverage_by_enumeration():
    trials, quantities = (12, 30), (1, 2)
    limits = {
        outcome: series_lower_limit(outcome, trials, quantities=quantities)
        for outcome in itertools.product(*(range(n + 1) for n in trials))
    }
    for truth in itertools.product((0.6, 0.8, 0.9, 0.99), repeat=2):
        first, second = (stats.binom.pmf(range(n + 1), n, p) for n, p in zip(trials, truth, strict=True))
        system = math.prod(p**k for p, k in zip(truth, quantities, strict=True))
        assert sum(first[a] * second[b] for (a, b), limit in limits.items() if limit <= system) >= 0.9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: series_lower_limit([], []), "at least one part"),
        (lambda: series_lower_limit([3], [2]), r"successes\[0\].*3"),
        (lambda: series_lower_limit([1, 0], [2, 0]), r"trials\[1\]"),
        (lambda: series_lower_limit([1], [2, 3]), "same length"),
        (lambda: series_lower_limit([1], [2], quantities=[1.5]), r"quantities\[0\].*1.5"),
        (lambda: series_lower_limit([0], [2], confidence=90), "confidence"),
        (lambda: series_mtbf_lower_limit([1], [0]), r"times\[0\]"),
        (lambda: series_mtbf_lower_limit([1], [5], quantities=[1, 1]), "same length"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("parts", "as_mtbf"),
    [
        ([TruePart(0.1, 30), TruePart(0.05, 60, 2, timed=True)], False),
        ([TruePart(0.3, 10, timed=True), TruePart(0.02, 200)], False),
        ([TruePart(0.2, 40), TruePart(0.1, 12)], False),
        ([TruePart(0.2, 40, 2, timed=True), TruePart(0.1, 12, timed=True)], True),
    ],
)
def test_both_limits_cover_by_enumeration(parts, as_mtbf):
    assert min(enumerated(parts, as_mtbf)) >= 0.9


def test_the_upper_limit_on_an_mtbf_is_fay_and_feuers():
    rate, variance = 2 * 3 / 1900 + 4 / 4600, 3 * (2 / 1900) ** 2 + 4 / 4600**2
    least_rate = variance / (2 * rate) * stats.chi2.ppf(0.1, 2 * rate**2 / variance)
    series = Series([SeriesPart(3, 1900, 2, timed=True), SeriesPart(4, 4600, timed=True)], as_mtbf=True)
    assert series.upper_limit(0.9) == pytest.approx(1 / least_rate)


def test_a_short_test_does_not_hide_what_a_long_one_shows():
    alone = Series([SeriesPart(50, 100)]).upper_limit(0.9)
    assert Series([SeriesPart(50, 100), SeriesPart(0, 1)]).upper_limit(0.9) == pytest.approx(alone)
