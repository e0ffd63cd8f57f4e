import json
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reltrack.samples import wording
from reltrack.samples.charts import probability_chart
from reltrack.samples.compute import MOST_PLOTTED, analyse
from reltrack.samples.inputs import Data, Inputs
from reltrack.samples.questions import MEASURES

B10 = {"measure": "life", "at": 0.9}
SURVIVAL = {"measure": "stress_strength"}
VALUES = [43.1, 45.6, 46.4, 47.9, 48.8, 51.2]


def data(values, model, suspended=(), **more):
    rows = [(v, True, 1) for v in values] + [(v, False, 1) for v in suspended]
    return Data("Other", model, rows=sorted(rows), **more)


def result_of(sample, *questions, purpose="life", against=None):
    unit = "kN" if purpose.startswith("str") else "hours"
    result, details = analyse(
        Inputs(purpose, unit, 0.9, sample, list(questions), (questions[0], 0.9), against)
    )
    json.dumps([result, details, probability_chart(result | details)], allow_nan=False)
    return result | details


def tolerance_factor(n, share):
    return stats.nct.ppf(0.9, n - 1, stats.norm.ppf(share) * math.sqrt(n)) / math.sqrt(n)


def test_strength_and_stress_take_opposite_tolerance_limits():
    margin = tolerance_factor(6, 0.99) * np.std(VALUES, ddof=1)
    low = result_of(data(VALUES, "normal"), {"measure": "strength", "at": 0.99}, purpose="strength")
    high = result_of(data(VALUES, "normal"), {"measure": "stress", "at": 0.99}, purpose="stress")
    assert low["answers"][0]["lower_limit"] == pytest.approx(np.mean(VALUES) - margin, rel=1e-5)  # 35.327
    assert high["answers"][0]["upper_limit"] == pytest.approx(np.mean(VALUES) + margin, rel=1e-5)  # 59.006
    assert low["summary"] == "With 90% confidence, the strength that 99% of units reach is at least 35.3 kN."
    assert high["summary"] == "With 90% confidence, the stress that covers 99% of cases is at most 59.1 kN."


def test_repair_time_is_the_lognormal_tolerance_limit_and_its_mean_is_not_promised():
    logs = np.log(VALUES)
    limit = math.exp(logs.mean() + tolerance_factor(6, 0.95) * logs.std(ddof=1))
    questions = [{"measure": "repair_time", "at": 0.95}, {"measure": "maintainability", "at": limit}]
    result = result_of(data(VALUES, "lognormal"), *questions, {"measure": "mean"}, purpose="repair_time")
    longest, done, mean = result["answers"]
    assert longest["upper_limit"] == pytest.approx(limit, rel=1e-5)
    assert done["lower_limit"] == pytest.approx(0.95, abs=1e-5)
    assert mean["summary"].startswith("With 90% probability (a Bayes limit), mean repair time is at most")
    assert "less often than stated" in mean["cautions"][0]


def test_under_time_censoring_only_early_life_goes_without_a_warning():
    sample = data([100, 180, 260, 330], "weibull", suspended=[400] * 6)
    answers = result_of(sample, B10, {"measure": "life", "at": 0.1}, {"measure": "mean"})["answers"]
    assert all(a["summary"].startswith("With roughly 90% confidence") for a in answers)
    assert ["less often" in " ".join(a["cautions"]) for a in answers] == [False, True, True]
    assert "beyond the longest time seen, 400 hours" in answers[1]["cautions"][1]


def test_a_negative_life_limit_is_explained():
    (answer,) = result_of(data([10, 200, 900], "normal"), B10)["answers"]
    assert answer["lower_limit"] < 0
    assert answer["summary"].startswith("At 90% confidence, nothing above zero can be claimed for B10 life")
    assert "allows negative times" in answer["cautions"][0]


def test_no_failure_needs_an_assumed_shape_and_then_gives_the_weibayes_limit():
    assert result_of(data([], "weibull", suspended=[500] * 8), B10)["needs_assumed_shape"]
    result = result_of(
        data([], "weibull", suspended=[500] * 8, shape=2.0), B10, {"measure": "reliability", "at": 500}
    )
    answer, reliability = result["answers"]
    assert (reliability["estimate"], reliability["lower_limit"]) == (None, pytest.approx(0.1 ** (1 / 8)))
    assert answer["lower_limit"] == pytest.approx(500 * math.sqrt(8 * math.log(0.9) / math.log(0.1)))
    assert (answer["estimate"], answer["upper_limit"], answer["kind"]) == (None, None, "exact")
    assert [row["model"] for row in result["models"] if row["chosen"]] == ["weibull"]


def test_stress_strength_against_a_fixed_value_is_exact_from_either_side():
    margin = tolerance_factor(6, 0.99) * np.std(VALUES, ddof=1)
    for purpose, fixed in (("strength", np.mean(VALUES) - margin), ("stress", np.mean(VALUES) + margin)):
        result = result_of(data(VALUES, "normal"), SURVIVAL, purpose=purpose, against=(float(fixed), 0.0))
        assert result["answers"][0]["lower_limit"] == pytest.approx(0.99, abs=1e-5)
        assert result["answers"][0]["kind"] == "exact"


@pytest.mark.parametrize(("model", "scale"), [("normal", np.array), ("lognormal", np.log)])
def test_stress_strength_of_two_samples_is_the_same_from_either_side(model, scale):
    loads = [35.0, 38.5, 40.2, 41.0, 44.3]
    strength, stress = data(VALUES, model), data(loads, model)
    (one,) = result_of(strength, SURVIVAL, purpose="strength", against=stress)["answers"]
    (other,) = result_of(stress, SURVIVAL, purpose="stress", against=strength)["answers"]
    x, y = scale(VALUES), scale(loads)
    assert one["estimate"] == pytest.approx(
        stats.norm.cdf((x.mean() - y.mean()) / math.hypot(x.std(), y.std()))
    )
    assert 0.5 < one["lower_limit"] == other["lower_limit"] < one["estimate"]


def test_a_question_without_an_answer_leaves_the_others():
    questions = SURVIVAL, {"measure": "mean"}
    first, second = result_of(data(VALUES, "weibull"), *questions, purpose="strength", against=(30.0, 2.0))[
        "answers"
    ]
    assert "needs the normal model" in first["summary"]
    assert first["lower_limit"] is None
    assert 40 < second["lower_limit"] < 47


@pytest.mark.parametrize(
    "sample",
    [
        data([1e-30, 1e-3, 1e30], "weibull"),
        data([1e20, 2e20, 2.5e20], "lognormal", suspended=[1e19]),
        data([5, 5, 5], "exponential"),
        data([0, 0], "exponential"),
        data([], "exponential", suspended=[0]),
        data([], "exponential", suspended=[10]),
        data([7], "weibull", shape=0.1),
        data([0, 3, 9], "exponential2_truncated"),
        data([0, 3, 9], "weibull"),
        data([1000.001, 1000.002], "loglogistic"),
        Data("Many", "weibull", rows=[(1.0, True, 1), (2.0, True, 1), (2.0, False, 10**9 - 2)]),
    ],
)
def test_awkward_samples_give_words_for_every_measure(sample):
    numbers = {None: {}, "share": {"at": 0.9}, "value": {"at": 2.0}, "band": {"at": 1.0, "up_to": 4.0}}
    result = result_of(
        sample, *({"measure": name, **numbers[m.takes]} for name, m in MEASURES["life"].items())
    )
    assert result["reason"] or len(result["answers"]) == 6
    for text in [result["summary"], *(answer["summary"] for answer in result["answers"])]:
        assert text.endswith(".")
        assert not {"nan", "inf", "None", "100.0%."} & set(text.split())


def test_a_large_plot_is_thinned_but_keeps_its_tails():
    values = np.sort(np.random.default_rng(1).weibull(2, 3000)).tolist()
    plot = result_of(data(values, "weibull"), B10)["plot"]
    drawn = [point["value"] for point in plot["points"]]
    assert plot["thinned"]
    assert len(drawn) <= MOST_PLOTTED
    assert (drawn[:50], drawn[-50:]) == (values[:50], values[-50:])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.lists(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300), min_size=2, max_size=2).map(
        sorted
    )
)
def test_shown_limits_never_claim_more_than_the_computed_ones(limits):
    shown = wording.shown_figures({"estimate": None, "lower_limit": limits[0], "upper_limit": limits[1]})
    lower, upper = (Decimal(shown[key].replace(",", "")) for key in ("lower_limit", "upper_limit"))
    assert lower <= Decimal(repr(limits[0]))
    assert upper >= Decimal(repr(limits[1]))


def test_close_limits_get_more_digits_and_no_lower_limit_is_100_percent():
    close = wording.shown_figures({"estimate": 1000.25, "lower_limit": 1000.119, "upper_limit": 1000.381})
    assert list(close.values()) == ["1,000.25", "1,000.11", "1,000.39"]
    sure = wording.shown_figures({"estimate": 1.0, "lower_limit": 1.0, "upper_limit": 1.0}, as_share=True)
    assert sure["lower_limit"] == "99.9999999%"
