import math

import numpy as np
import pytest
from scipy import special, stats

from estimation.life.fit import fit_life
from estimation.life.strength import KnownNormal, stress_strength

STRENGTHS, STRESSES = np.array([52.1, 49.3, 55.0, 50.8, 53.4]), np.array([42.1, 39.3, 45.0, 40.8, 47.9, 44.4])
LEVELS, WEIGHTS = special.roots_sh_legendre(300)


def normal(values):
    return fit_life(values, [True] * len(values), model="normal")


def variances(values):
    """Values of σ² under a complete sample's posterior, at Gauss-Legendre nodes in probability."""
    degrees = len(values) - 1
    return degrees * values.var(ddof=1) / stats.chi2.ppf(LEVELS, degrees)


@pytest.mark.parametrize(
    ("strengths", "stresses"),
    [
        (STRENGTHS, STRESSES),
        (STRENGTHS[:3], STRESSES[:2]),
        (STRENGTHS + 8, STRESSES),
        (STRENGTHS, None),
        (None, STRESSES),
    ],
)
def test_against_the_closed_form_posterior_of_complete_samples(strengths, stresses):
    sides, means, squares, errors = [], [], [], []
    for values, known in ((strengths, 52), (stresses, 43)):
        sampled = values is not None
        sides.append(normal(values) if sampled else KnownNormal(known, 2))
        means.append(values.mean() if sampled else known)
        squares.append(variances(values) if sampled else np.full_like(LEVELS, 4))
        errors.append(squares[-1] / len(values) if sampled else np.zeros_like(LEVELS))
    limits = stress_strength(strength=sides[0], stress=sides[1])
    spread, error = np.sqrt(np.add.outer(*squares)), np.sqrt(np.add.outer(*errors))
    for limit, level in ((limits.lower, 0.1), (limits.upper, 0.9)):
        below = (
            WEIGHTS @ special.ndtr((special.ndtri(limit) * spread - means[0] + means[1]) / error) @ WEIGHTS
        )
        assert below == pytest.approx(level, abs=1e-5)
    assert limits.kind == "bayes"


def test_against_a_fixed_value_it_is_the_exact_one_sided_reliability():
    censored = fit_life([49.3, 50.8, 52.1, 52.1], [1, 1, 1, 0], counts=[1, 1, 1, 4], model="normal")
    as_strength = stress_strength(strength=censored, stress=KnownNormal(45, 0))
    assert as_strength.lower == pytest.approx(censored.reliability_lower(45))
    assert as_strength.kind == "exact"
    as_stress = stress_strength(strength=KnownNormal(60, 0), stress=censored)
    assert as_stress.lower == pytest.approx(1 - censored.limits("reliability", 60).upper)


def test_censored_samples_against_weighted_draws():
    random, draws, fits = np.random.default_rng(3), [], []
    for values, end in ((STRENGTHS, 56), (STRESSES, 48)):
        fits.append(fit_life([*values, end], [True] * len(values) + [False], model="normal"))
        scale = np.sqrt((len(values) - 1) * values.var(ddof=1) / random.chisquare(len(values) - 1, 400_000))
        location = random.normal(values.mean(), scale / math.sqrt(len(values)))
        draws.append((location, scale, special.ndtr((location - end) / scale)))
    (high, first, weight), (low, second, other_weight) = draws
    limits = stress_strength(strength=fits[0], stress=fits[1])
    below = special.ndtr((high - low) / np.hypot(first, second)) <= limits.lower
    assert np.average(below, weights=weight * other_weight) == pytest.approx(0.1, abs=0.006)
    assert limits.kind == "approximate"


def test_two_known_sides_leave_no_doubt():
    limits = stress_strength(strength=KnownNormal(20, 3), stress=KnownNormal(10, 4))
    assert limits.lower == limits.estimate == limits.upper == pytest.approx(stats.norm.cdf(2))


def test_bad_sides_are_refused():
    with pytest.raises(ValueError, match=r"deviation .* -1"):
        KnownNormal(1, -1)
    with pytest.raises(ValueError, match="strength must be a fit of the normal model"):
        stress_strength(strength=fit_life(STRENGTHS, [True] * 5, model="lognormal"), stress=KnownNormal(1, 1))
    with pytest.raises(ValueError, match="both have a deviation of 0"):
        stress_strength(strength=KnownNormal(2, 0), stress=KnownNormal(1, 0))
