import dataclasses
import json
import math

import numpy as np
import pytest

from estimation.power_law import NoFitError, fit_discrete_power_law, fit_grouped_power_law, fit_power_law


@pytest.mark.parametrize(
    ("times", "end_time", "reason"),
    [
        ([], None, "no failures"),
        ([], 0, "no failures"),
        ([5], 10, "only one failure"),
        ([5, 5, 5], None, "same time"),
        ([5, 5], 10, "same time"),
        ([0.1 + 0.2, 0.3], None, "same time"),
        ([0, 5], 10, "at time 0"),
        ([5, 12.5], 10, "12.5, after the test ended at 10"),
    ],
)
def test_failure_times_with_no_fit_give_a_reason(times, end_time, reason):
    with pytest.raises(NoFitError, match=reason):
        fit_power_law(times, end_time=end_time)


@pytest.mark.parametrize(
    ("failures", "sizes", "reason"),
    [
        ([], [], "no failures"),
        ([0, 0], [5, 5], "no failures"),
        ([0, 1, 0], [5, 5, 5], "only one failure"),
        ([3, 0], [5, 0], "Only one stage"),
        ([3, 0, 0], [5, 5, 5], "first stage"),
        ([0, 3, 0], [0, 5, 5], "first stage"),
        ([0, 0, 3], [5, 5, 5], "latest stage"),
        ([0, 3, 0], [5, 5, 0], "latest stage"),
    ],
)
def test_stages_with_no_fit_give_a_reason(failures, sizes, reason):
    with pytest.raises(NoFitError, match=reason):
        fit_grouped_power_law(failures, sizes)
    with pytest.raises(NoFitError, match=reason):
        fit_discrete_power_law(np.subtract(sizes, failures), sizes)


def test_reasons_of_one_kind_of_stage():
    with pytest.raises(NoFitError, match="Stage 2 has failures but no test time"):
        fit_grouped_power_law([2, 1, 1], [5, 0, 5])
    with pytest.raises(NoFitError, match="Every trial has failed"):
        fit_discrete_power_law([0, 0], [3, 4])


@pytest.mark.parametrize(
    ("fit", "arguments", "message"),
    [
        (fit_power_law, ([1, -2.5],), r"failure_times\[1\] .* -2.5"),
        (fit_power_law, ([1, math.nan, 3],), r"failure_times\[1\] .* nan"),
        (fit_power_law, (np.array([1, math.nan, 3]),), r"failure_times\[1\] .* nan"),
        (fit_power_law, ([1, 10**400],), r"failure_times\[1\] .* finite"),
        (fit_power_law, ([2, True],), r"failure_times\[1\] .* True"),
        (fit_power_law, ([2, "3"],), r"failure_times\[1\] .* '3'"),
        (fit_power_law, ([1e-200, 1e200],), "1e-200"),
        (fit_grouped_power_law, ([1, 2], [5]), "same length"),
        (fit_grouped_power_law, ([1, 2.5], [5, 5]), r"failures\[1\] .* 2.5"),
        (fit_discrete_power_law, ([1, 6], [5, 5]), r"successes\[1\] .* 6"),
    ],
)
def test_bad_input_is_named_and_is_not_a_missing_fit(fit, arguments, message):
    with pytest.raises(ValueError, match=message) as raised:
        fit(*arguments)
    assert not isinstance(raised.value, NoFitError)


def awkward_fit(kind, rng):
    size = rng.integers(2, 6)
    spread = 10.0 ** (rng.choice([0.0001, 1, 6]) * rng.uniform(-1, 1, size))
    if kind == "individual":
        return fit_power_law(1000 * spread, end_time=rng.choice([None, 1000 * spread.max(), 1e10]))
    if kind == "grouped":
        return fit_grouped_power_law(rng.choice([0, 1, 2, 1000], size), spread)
    trials = np.ceil(spread * rng.integers(1, 5)).astype(int)
    return fit_discrete_power_law(rng.binomial(trials, rng.choice([0, 0.5, 0.9, 1], size)), trials)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("kind", "runs"), [("individual", 15), ("grouped", 100), ("discrete", 40)])
def test_awkward_data_give_finite_ordered_numbers_or_a_reason(kind, runs):
    rng, fitted = np.random.default_rng(1), 0
    for _ in range(runs):
        try:
            fit = awkward_fit(kind, rng)
        except NoFitError:
            continue
        fitted += 1
        curve = dataclasses.asdict(fit.curve())
        further = fit.further_trials(0.99) if kind == "discrete" else fit.further_time(5000)
        tested = fit.fit_test and dataclasses.asdict(fit.fit_test)
        json.dumps([fit.beta, fit.scale, fit.beta_interval(), further, tested, curve], allow_nan=False)
        for band in list(curve.values())[1:]:
            assert (np.array(band["lower"]) <= band["upper"]).all()
    assert fitted > runs / 2


@pytest.mark.parametrize("end_time", [None, 10])
@pytest.mark.parametrize("method", ["mtbf_lower", "mtbf_upper", "curve"])
def test_a_confidence_lost_to_rounding_is_refused(end_time, method):
    with pytest.raises(ValueError, match="confidence is too close"):
        getattr(fit_power_law([1, 3, 9], end_time=end_time), method)(1e-300)
