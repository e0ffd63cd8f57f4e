import numpy as np
import pytest
from scipy import stats

from benchmarks.difference_definition import limits_by_definition, set_limit
from estimation.difference import difference_lower_limit
from estimation.difference._fan import ranked_outcomes


def limit_table(n1, n2, alpha):
    table = np.full((n1 + 1, n2 + 1), np.nan)
    for outcomes, limit in ranked_outcomes(n1, n2, alpha):
        for outcome in outcomes:
            table[outcome] = limit
    return table


@pytest.mark.parametrize(
    ("counts", "confidence", "expected"),
    [
        ((1, 1, 1, 1), 0.8, -0.8),
        ((3, 4, 1, 1), 0.9, -0.6795394162781817),
        ((5, 5, 1, 5), 0.8, 0.4580236992131773),
        ((6, 6, 4, 9), 0.95, 0.12509642359405992),
        ((10, 10, 5, 10), 0.95, 0.18326528203866738),
        ((10, 10, 10, 10), 0.95, -0.25886555089305224),
        ((11, 12, 3, 7), 0.9, 0.18221890117417952),
        ((14, 15, 9, 15), 0.95, 0.07373245254263791),
        ((18, 20, 11, 14), 0.95, -0.09287865451854638),
        ((17, 23, 20, 32), 0.8, 0.01699264578100614),
        ((27, 30, 23, 30), 0.95, -0.03131750125763322),
        ((45, 50, 38, 50), 0.95, 0.014957188560222186),
        ((40, 45, 47, 70), 0.8, 0.15079195371970605),
    ],
)
def test_matches_an_independent_implementation(counts, confidence, expected):
    assert difference_lower_limit(*counts, confidence=confidence) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("n1", "n2", "alpha"),
    [(1, 1, 0.5), (3, 3, 0.25), (5, 5, 0.05), (3, 4, 0.1), (3, 2, 1e-6), (4, 4, 0.99), (1, 12, 0.2)],
)
def test_every_outcome_matches_the_definition(n1, n2, alpha):
    table = limit_table(n1, n2, alpha)
    for outcome, expected in limits_by_definition(n1, n2, alpha):
        assert table[outcome] == pytest.approx(expected, abs=2e-11), outcome


def test_limits_of_large_sets_match_the_definition():
    admitted = set()
    for step, (outcomes, limit) in enumerate(ranked_outcomes(100, 8, 0.1)):
        admitted.update(outcomes)
        if step % 400 == 200:
            assert limit == pytest.approx(set_limit(admitted, 100, 8, 0.1), abs=2e-11)
    assert len(admitted) == 101 * 9


@pytest.mark.parametrize(
    ("n1", "n2", "confidence"), [(5, 5, 0.95), (7, 12, 0.9), (25, 25, 0.9), (40, 3, 0.8)]
)
def test_coverage_on_a_fine_grid_reaches_the_confidence_and_no_more(n1, n2, confidence):
    table = limit_table(n1, n2, 1 - confidence)
    worst = 1.0
    # Coverage is least just below each value that the limit can take.
    for d in np.unique(table[table > -1]) - 1e-9:
        p2 = np.linspace(max(0, -d), min(1, 1 - d), 201)[:, None]
        first = stats.binom.pmf(np.arange(n1 + 1), n1, np.clip(p2 + d, 0, 1))
        second = stats.binom.pmf(np.arange(n2 + 1), n2, p2)
        worst = min(worst, ((first @ (table <= d)) * second).sum(axis=1).min())
    assert confidence <= worst < confidence + 1e-6
    assert (np.diff(table, axis=0) >= 0).all()
    assert (np.diff(table, axis=1) <= 0).all()


def test_a_limit_of_zero_has_no_rounding_error():
    # P(1/1 against 0/1) = p1 (1 − p2), which first reaches 1/4 at p1 = p2 = 1/2.
    assert difference_lower_limit(1, 1, 0, 1, confidence=0.75) == 0


@pytest.mark.parametrize("confidence", [1e-6, 0.01, 0.5, 1 - 1e-9])
def test_extreme_confidence_ranks_every_outcome(confidence):
    table = limit_table(9, 14, 1 - confidence)
    assert (np.abs(table) <= 1).all()
    assert table[0, 14] == -1
