"""What holds for every model: labels, units, awkward samples and bad input."""

import math
from decimal import Decimal

import numpy as np
import pytest

from estimation._checks import TooLargeError
from estimation.life.fit import LIFE_MODELS, fit_life
from estimation.life.sample import NoAnswerError

TIMES, FAILED = np.array([12.0, 30, 41, 55, 90, 90]), [True, True, False, True, True, False]
AWKWARD = {
    "first unit suspended": ([1, 5, 8, 9], [0, 1, 1, 1], None),
    "5 failures among 5,000": ([10, 40, 55, 70, 90, 100], [1] * 5 + [0], [1] * 5 + [5000]),
    "near 0.01": ([0.010, 0.011, 0.013, 0.02], [1] * 4, None),
    "near 1e20": ([1e20, 2e20, 2.5e20, 4e20], [1] * 4, None),
    "eight orders of magnitude": ([10**power for power in range(9)], [1] * 9, None),
    "shape 50": (100 * np.random.default_rng(1).weibull(50, 8), [1] * 8, None),
    "two failures, almost tied": ([100, 100.000001, 1], [1, 1, 0], None),
    "900 million units": ([1, 2, 3, 4], [1, 1, 1, 0], [1e8, 3e8, 3e8, 2e8]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", LIFE_MODELS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_samples_give_ordered_numbers(name, model):
    times, failed, counts = AWKWARD[name]
    fit, time = fit_life(times, failed, counts=counts, model=model), float(times[1])
    for question in [("life", 0.9), ("mean", None), ("failure_rate", time), ("reliability", time)]:
        limits = fit.limits(*question)
        assert {type(value) for value in (limits.estimate, limits.lower, limits.upper)} == {float}
        assert limits.lower < limits.upper or limits.lower == math.inf
        assert not math.isnan(limits.estimate)
    assert 0 <= limits.lower <= limits.upper <= 1
    assert 0 <= fit.reliability_lower(1e300) < 1e-50


@pytest.mark.parametrize("model", LIFE_MODELS)
@pytest.mark.parametrize("unit", [1e-4, 1e20])
def test_a_change_of_unit_changes_nothing_else(model, unit):
    fit, scaled = (fit_life(TIMES * factor, FAILED, model=model) for factor in (1, unit))
    assert scaled.life_lower(0.6) / unit == pytest.approx(fit.life_lower(0.6), rel=1e-6)
    assert scaled.reliability_lower(20 * unit) == pytest.approx(fit.reliability_lower(20), rel=1e-6)
    rate = scaled.limits("failure_rate", 20 * unit).upper * unit
    assert rate == pytest.approx(fit.limits("failure_rate", 20).upper, rel=1e-6)


@pytest.mark.parametrize("model", LIFE_MODELS)
def test_life_and_reliability_limits_are_one_curve(model):
    fit = fit_life(TIMES, FAILED, model=model)
    assert fit.reliability_lower(fit.life_lower(0.6, 0.8), 0.8) == pytest.approx(0.6, abs=1e-6)


@pytest.mark.parametrize("model", LIFE_MODELS)
def test_counts_order_and_number_types_do_not_matter(model):
    rows = fit_life([3.0, 3.0, 7.0, 9.0, 9.0], [True, True, True, False, False], model=model)
    grouped = fit_life([9, Decimal(7), -1, np.float32(3)], [0, 1, 1, 1], counts=[2, 1, 0, 2.0], model=model)
    assert (grouped.units, grouped.failures) == (5, 3)
    assert grouped.life_lower(0.5) == rows.life_lower(0.5)


@pytest.mark.parametrize(
    ("suspensions", "by_clock", "censoring", "kinds"),
    [
        ([], True, "complete", ("exact", "bayes")),
        ([0.3, 0.1 + 0.2], False, "type_2", ("exact", "bayes")),
        ([0.3], True, "time", ("approximate", "approximate")),
        ([0.4, 0.4], False, "time", ("approximate", "approximate")),
        ([0.15], False, "random", ("approximate", "approximate")),
        ([0.3, 0.4], False, "random", ("approximate", "approximate")),
    ],
)
def test_limits_say_what_they_are(suspensions, by_clock, censoring, kinds):
    failed = [True] * 3 + [False] * len(suspensions)
    fit = fit_life([0.1, 0.2, 0.3, *suspensions], failed, model="weibull", stopped_by_clock=by_clock)
    assert fit.censoring == censoring
    assert (fit.limits("life", 0.9).kind, fit.limits("mean").kind) == kinds
    assert bool(fit.notes) == bool(suspensions)


def test_heavy_ties_are_noted():
    assert "share a value" in fit_life([1, 2], [1, 1], counts=[4, 5], model="normal").notes[0]


@pytest.mark.parametrize("model", LIFE_MODELS[1:])
@pytest.mark.parametrize(
    ("times", "failed", "reason"),
    [
        ([5, 6], [0, 0], "No unit failed"),
        ([5, 6], [1, 0], "Only one unit failed"),
        ([0.3, 0.1 + 0.2, 0.3], [1, 1, 1], "All 3 failures are at 0.3"),
    ],
)
def test_too_little_spread_offers_the_one_parameter_models(model, times, failed, reason):
    with pytest.raises(NoAnswerError, match=f"{reason}.*exponential.*assumed shape"):
        fit_life(times, failed, model=model)
    assert 0 < fit_life(times, failed, model="weibull", shape=2).life_lower(0.9) < times[0]


@pytest.mark.parametrize("model", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("value", [0, -2])
def test_log_models_need_positive_values(model, value):
    with pytest.raises(NoAnswerError, match=f"above 0, but the sample has {value}"):
        fit_life([value, 3, 4], [1, 1, 1], model=model)
    assert fit_life([2, 3, 4], [1, 1, 1], model=model).reliability_lower(value) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [1.0, math.nan]}, r"times\[1\].*nan"),
        ({"times": [1, "2"]}, r"times\[1\].*'2'"),
        ({"times": [True, 2.0]}, r"times\[0\].*True"),
        ({"times": np.ones((2, 2))}, r"times\[0\]"),
        ({"times": [1]}, "same length, not 1 and 2"),
        ({"times": [], "failed": []}, "no units"),
        ({"failed": [True, "S"]}, r"failed\[1\].*'S'"),
        ({"failed": [2, 1]}, r"failed\[0\].*2"),
        ({"counts": [1, 1.5]}, r"counts\[1\].*1.5"),
        ({"counts": [-1, 1]}, r"counts\[0\].*-1"),
        ({"model": "gamma"}, "'gamma'"),
        ({"shape": 0}, "shape.*0"),
        ({"shape": 2, "model": "normal"}, "only for the weibull"),
    ],
)
def test_bad_samples_name_the_value(change, message):
    with pytest.raises(ValueError, match=message):
        fit_life(**{"times": [1, 2], "failed": [True, True], "model": "weibull"} | change)


@pytest.mark.parametrize(
    ("question", "options", "message"),
    [
        (("life", 90), {}, "reliability.*90"),
        (("life",), {}, "reliability.*None"),
        (("mean", 3), {}, "takes no argument"),
        (("within", (5, 2)), {}, r"\(5, 2\)"),
        (("failure_rate",), {}, "needs a time"),
        (("median",), {}, "'median'"),
        (("mean",), {"confidence": 90}, "confidence.*90"),
        (("mean",), {"confidence": 1 - 1e-9}, "0.99999"),
        (("mean",), {"method": "fiducial"}, "'fiducial'"),
    ],
)
def test_bad_questions_name_the_value(question, options, message):
    with pytest.raises(ValueError, match=message):
        fit_life(TIMES, FAILED, model="weibull").limits(*question, **options)


def test_too_many_units_are_refused():
    with pytest.raises(TooLargeError, match="1,000,000,000"):
        fit_life([1, 2], [1, 1], counts=[1, 10**9], model="weibull")
