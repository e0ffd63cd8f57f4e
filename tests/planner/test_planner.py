import math

import pytest
from scipy import stats

from reltrack.planner import wording
from reltrack.programs import writes


def url(product, part):
    return f"/api/v1/products/{product.pk}/planner/{part}/"


def test_the_chance_comes_from_the_plans_and_ignores_results(planned, api, pages, record):
    product, stages = planned([10, 38], values=[0.85, 0.98])
    answer = api.get(url(product, "chances")).json()
    assert answer["chance"]["classical"] == pytest.approx(stats.binom.cdf(1, 38, 0.02))
    for point in answer["curve"]:
        assert point["chance"]["classical"] == pytest.approx(stats.binom.cdf(1, 38, 1 - point["value"]))
    record(stages[0], 10, 9)
    assert api.get(url(product, "chances")).json() == answer
    page = pages.get(f"/products/{product.pk}/planner/")
    assert page.context["chances"].summary == answer["summary"]
    assert 'value="98%"' in page.text


def test_page_and_api_take_the_same_trial_figures(planned, api, pages):
    product, _ = planned([10, 38], values=[0.85, 0.98])
    answer = api.get(url(product, "chances"), {"size": [20, 22], "assumed_value": [0.9, 0.99]}).json()
    assert answer["chance"]["classical"] == pytest.approx(0.99**22)
    typed = {"size_1": 20, "value_1": "90%", "size_2": "", "value_2": "", "size_3": 22, "value_3": 0.99}
    context = pages.get(f"/products/{product.pk}/planner/", typed).context
    assert context["chances"].chance == answer["chance"]
    assert context["plan_form"].names == ["S1", "S2", "Further stage 1", "Further stage 2"]


def test_only_the_last_baseline_counts_and_it_must_be_fully_planned(planned, api, manager):
    product, stages = planned([None, 38], values=[0.85, 0.98])
    assert api.get(url(product, "chances")).json()["status"] == "no_plan"
    writes.update(manager, stages[1], {"starts_baseline": True})
    assert api.get(url(product, "chances")).json()["stages"] == [{"size": 38, "assumed_value": 0.98}]


def test_assumptions_that_break_the_guarantee_are_named(planned, api):
    warnings = api.get(url(planned([20, 20], values=[0.99, 0.85])[0], "chances")).json()["warnings"]
    assert "wrong pass" in warnings[0]
    assert "Only the classical limit" in warnings[1]


@pytest.mark.parametrize(
    ("size", "value", "message"),
    [
        ("2.5", "0.9", "whole number"),
        ("20", "100", "below 1"),
        ("nan", "0.9", "number"),
        ("20", "inf", ""),
        ("1000000000", "0.95", "at most 20,000"),
        ("20", "", ""),
    ],
)
def test_bad_or_heavy_plans_are_refused(product, api, pages, size, value, message):
    response = api.get(url(product, "chances"), {"size": size, "assumed_value": value})
    assert response.status_code == 400
    assert message in response.text
    page = pages.get(f"/products/{product.pk}/planner/", {"size_1": size, "value_1": value})
    assert "chances" not in page.context
    assert 'role="alert"' in page.text
    assert message in page.text


def test_too_many_stages_are_refused(product, api):
    assert (
        api.get(url(product, "chances"), {"size": [5] * 31, "assumed_value": [0.9] * 31}).status_code == 400
    )


def test_classical_trials_match_the_success_run_table(planned, api):
    answer = api.get(url(planned([10], values=[0.98])[0], "classical-plans"), {"max_failures": 3}).json()
    assert [plan["size"] for plan in answer["plans"]] == [22, 38, 52, 65]
    assert answer["plans"][0]["consumer_risk"] == pytest.approx(0.9**22)
    assert answer["plans"][0]["producer_risk"] == pytest.approx(1 - 0.98**22)
    assert "new baseline" in answer["condition"]


@pytest.mark.parametrize(("requirement", "shown"), [(100, "231"), (1, "2.31"), (1000, "2,303")])
def test_test_time_is_rounded_up_and_the_risks_are_those_of_the_rounded_test(
    make_product, api, pages, assessed, requirement, shown
):
    product = make_product(kind="timed", requirement=requirement)
    plans = api.get(url(product, "classical-plans"), {"assumed_value": 3 * requirement}).json()["plans"]
    time = plans[0]["size"]
    assert f"is {shown} hours with no failure" in pages.get(f"/products/{product.pk}/planner/").text
    assert time == float(shown.replace(",", ""))
    assert plans[0]["consumer_risk"] == pytest.approx(math.exp(-time / requirement))
    assert plans[0]["producer_risk"] == pytest.approx(1 - math.exp(-time / (3 * requirement)))
    run = make_product([(plans[2]["size"], 2)], kind="timed", requirement=requirement)
    assert assessed(run)["verdict"] == "demonstrated"


@pytest.mark.parametrize(
    "query", [{"assumed_value": 0.7}, {"assumed_value": "nan"}, {"max_failures": 51}, {"max_failures": -1}]
)
def test_bad_classical_figures_are_refused(product, api, pages, query):
    assert api.get(url(product, "classical-plans"), query).json().keys() == query.keys()
    page = pages.get(f"/products/{product.pk}/planner/", query)
    assert page.context["classical_form"].errors.keys() == query.keys()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"requirement": 1 - 1e-15},
        {"requirement": 1e-300},
        {"kind": "timed", "requirement": 1e-300},
        {"kind": "timed", "requirement": 1e12, "confidence": 0.9999},
    ],
)
def test_the_page_copes_with_any_requirement(planned, pages, settings):
    product, _ = planned([10, 20], [1], values=[0.5, 0.6], **{"requirement": None} | settings)
    assert pages.get(f"/products/{product.pk}/planner/").status_code == 200


def test_chances_round_down_risks_round_up_and_neither_is_certain():
    assert [wording.chance(p) for p in (0.89999, 0.99996, 1, 0)] == [
        "89.9%",
        "over 99.9%",
        "over 99.9%",
        "under 0.1%",
    ]
    assert [wording.risk(p) for p in (0.09901, 0.1 + 2e-17, 0.9991)] == ["10.0%", "10.0%", "over 99.9%"]


def test_viewers_may_plan_and_outsiders_see_nothing(product, viewer, outsider, api_of, client_of):
    for user, status in ((viewer, 200), (outsider, 404)):
        assert client_of(user).get(f"/products/{product.pk}/planner/").status_code == status
        for part in ("chances", "allowance", "classical-plans"):
            assert api_of(user, read_only=True).get(url(product, part)).status_code == status
