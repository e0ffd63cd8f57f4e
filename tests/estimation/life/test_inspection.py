"""Failures that are known only to lie between two inspections."""

import numpy as np
import pytest
from scipy import integrate, stats

from estimation import NoAnswerError, compare_life_models, fit_life, goodness_of_fit, probability_plot

MIXED = {
    "times": [300, 600, 710, 900, 900],
    "failed": [True, True, True, True, False],
    "last_seen_working": [0, 300, None, 600, None],
    "counts": [2, 3, 1, 2, 4],
}
ONCE = {
    "times": [200, 200, 500, 500, 900, 900],
    "failed": [True, False] * 3,
    "last_seen_working": [0, None] * 3,
    "counts": [1, 9, 4, 6, 7, 3],
}
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def figures(fit, age):
    return [*map(fit.estimate, fit.parameters), fit.life_lower(0.9), fit.reliability_lower(age)]


def test_heat_exchanger_tubes():
    """The fit is Meeker and Escobar's, "Statistical Methods for Reliability Data"; the limits are independent."""
    fit = fit_life(
        [1, 2, 3] * 2,
        [True] * 3 + [False] * 3,
        last_seen_working=[0, 1, 2, None, None, None],
        counts=[4, 5, 2, 99, 95, 95],
        model="lognormal",
    )
    assert figures(fit, 2) == pytest.approx([3.737567, 1.696286, 3.615758, 0.9490789], rel=1e-5)
    assert (fit.units, fit.failures, fit.censoring, fit.limits("mean").kind) == (
        300,
        11,
        "inspection",
        "approximate",
    )


def test_against_an_independent_implementation():
    expected = [703.8526, 429.1182, -483.4439, 0.5667663]
    assert figures(fit_life(**MIXED, model="normal"), 400) == pytest.approx(expected, rel=1e-5)
    expected = [929.7306, 64.94929, 0.8502544]
    assert figures(fit_life(**ONCE, model="exponential"), 100) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("counts", [[2, 3, 1, 2, 4], [3, 1, 0, 1, 5]], ids=["mixed", "two bounded failures"])
def test_the_limit_is_the_posterior_quantile_of_the_definition(model, counts):
    law, fit = LAWS[model], fit_life(**MIXED | {"counts": counts}, model=model)
    log_scale = np.linspace(-4, 16, 401)[:, None]
    scale = np.exp(log_scale)
    edge = (np.log(fit.life_lower(0.9) / 600)) / scale - law.ppf(0.1)

    def mass(low, high):
        shift = low + (high - low) * np.linspace(0, 1, 601)
        a, b, exact, c = (np.minimum(np.log(t / 600) / scale - shift, 50) for t in (300, 600, 710, 900))
        terms = (
            law.cdf(a),
            law.cdf(b) - law.cdf(a),
            law.pdf(exact) / scale,
            law.cdf(c) - law.cdf(b),
            law.sf(c),
        )
        density = np.prod([term**count for term, count in zip(terms, counts, strict=True)], axis=0)
        return (integrate.simpson(density, x=shift) * scale[:, 0]).sum()

    below, above = mass(np.full_like(edge, -25), edge.clip(-24, 24)), mass(edge.clip(-24, 24), 25)
    assert below / (below + above) == pytest.approx(0.1, abs=2e-5)


@pytest.mark.parametrize("model", ["weibull", "lognormal", "logistic", "extreme_value", "exponential"])
@pytest.mark.parametrize("width", [1e-3, 1e-9])
def test_narrow_intervals_are_exact_times(model, width):
    times, failed = np.array([120.0, 340, 410, 800, 950]), [True] * 4 + [False]
    inspected = fit_life(times, failed, last_seen_working=times - width, model=model)
    assert figures(inspected, 200) == pytest.approx(
        figures(fit_life(times, failed, model=model), 200), rel=3e-5
    )


def test_an_assumed_shape_is_an_exponential_in_a_power_of_time():
    squared = ONCE | {"times": np.square(ONCE["times"])}
    plain, shaped = fit_life(**squared, model="exponential"), fit_life(**ONCE, model="weibull", shape=2)
    assert shaped.limits("life", 0.9).upper ** 2 == pytest.approx(plain.limits("life", 0.9).upper)
    assert goodness_of_fit(shaped).log_likelihood == pytest.approx(goodness_of_fit(plain).log_likelihood)


def test_without_an_interval_nothing_changes():
    sample = {"times": [1, 2, 3, 3], "failed": [True, True, True, False], "model": "weibull"}
    fit = fit_life(**sample, last_seen_working=[None, None, None, "ignored"])
    assert fit.limits("life", 0.9) == fit_life(**sample).limits("life", 0.9)


def test_the_plot_follows_turnbulls_estimate():
    """With one inspection a unit, that is the isotonic regression of the failed fractions."""
    fit = fit_life(**ONCE | {"counts": [1, 9, 6, 4, 4, 6]}, model="exponential")
    ranks = [
        point.fraction * 30.4 + 0.3 for point in probability_plot(fit, band_points=2).points if point.failed
    ]
    assert ranks == pytest.approx([3, 15, 15], abs=1e-5)


def test_models_that_cannot_take_intervals_say_why():
    rows = compare_life_models(**MIXED)
    assert {row.model for row in rows if row.reason} == {"exponential2", "exponential2_truncated"}


def test_any_inspected_sample_is_fitted_or_refused():
    random, fitted = np.random.default_rng(3), 0
    for model in ["weibull", "lognormal", "loglogistic", "normal", "extreme_value", "exponential"] * 12:
        times = np.exp(random.normal(0, random.choice([0.01, 1, 4]), 5))
        lows = [random.choice([None, 0, time * random.random(), time * (1 - 1e-6)]) for time in times]
        counts = random.choice([1, 1, 1, 30, 10**5], 5)
        try:
            fit = fit_life(times, random.random(5) < 0.75, last_seen_working=lows, counts=counts, model=model)
        except NoAnswerError:
            continue
        low, high = (fit.limits("life", 0.9, confidence=level) for level in (0.7, 0.95))
        assert high.lower <= low.lower < low.upper <= high.upper
        fitted += 1
    assert fitted > 50


@pytest.mark.slow
def test_the_lower_limit_on_b10_covers():
    random, reads, covered = np.random.default_rng(5), np.linspace(0, 1.2, 5), []
    for _ in range(400):
        place = np.searchsorted(reads, random.weibull(2, 20))
        times, lows = reads[place.clip(max=4)], reads[place - 1]
        fit = fit_life(times, place < 5, last_seen_working=lows, model="weibull")
        covered.append(fit.life_lower(0.9) <= np.sqrt(-np.log(0.9)))
    assert 0.87 <= np.mean(covered) <= 0.96


@pytest.mark.parametrize(
    ("sample", "model", "error", "message"),
    [
        (ONCE, "weibull", NoAnswerError, "Fewer than two"),
        (MIXED | {"counts": [0, 3, 0, 2, 0]}, "normal", NoAnswerError, "No unit was seen working after"),
        (ONCE | {"counts": [1, 0] * 3}, "exponential", NoAnswerError, "ever seen working"),
        (MIXED | {"last_seen_working": [0, 600, None, 1, 1]}, "normal", ValueError, r"working\[1\].*600"),
        (MIXED | {"last_seen_working": [-1, 1, None, 1, 1]}, "normal", ValueError, r"working\[0\].*-1"),
        (MIXED | {"last_seen_working": [0]}, "normal", ValueError, "same length"),
    ],
)
def test_refusals_name_their_cause(sample, model, error, message):
    with pytest.raises(error, match=message):
        fit_life(**sample, model=model)
