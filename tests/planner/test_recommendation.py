import pytest
from scipy import stats

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Stage


def url(product):
    return f"/api/v1/products/{product.pk}/planner/recommendation/"


@pytest.fixture
def recommended(api):
    def read(product, **query):
        run_pending()
        return api.get(url(product), query).json()

    return read


def test_it_leads_with_one_plan_and_compares_the_other_way(planned, recommended, pages):
    product, _ = planned([None])
    answer = recommended(product, hoped_value=0.98)
    assert answer["summary"] == (
        "To demonstrate 90% with 90% confidence, run 38 trials in “S1” with at most 1 failure. "
        "If its true reliability is 98%, the chance of passing is 82.3%."
    )
    assert answer["plan"]["chance"] == pytest.approx(stats.binom.cdf(1, 38, 0.02))
    other = answer["alternative"]
    assert (other["sequential"], other["shortest_size"], other["longest_size"]) == (True, 29, 76)
    page = pages.get(f"/products/{product.pk}/planner/", {"hoped_value": "98%"}).text
    assert page.split('class="answer">')[1].startswith(answer["summary"])


def test_without_a_hope_it_says_what_it_supposes(planned, recommended):
    answer = recommended(planned([None])[0])
    assert "65 trials" in answer["summary"]
    assert "is 96.7%" in answer["summary"]
    assert "a third" in answer["notes"][0]


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical", "sequential"])
@pytest.mark.parametrize("settings", [{"hoped": 0.98}, {"hoped": 300, "kind": "timed", "requirement": 100}])
def test_a_written_plan_passes_with_its_failures_and_not_with_one_more(
    planned, api, record, assessed, manager, method, settings
):
    settings = dict(settings)
    hoped = settings.pop("hoped")
    product, _ = planned([10, 15], [2, 1], method=method, **settings)
    answer = api.post(url(product), {"hoped_value": hoped, "name": "PVT"}).json()
    stage = product.stages.get(name="PVT")
    assert (answer["written"], answer["stage_id"]) == (True, stage.pk)
    assert (stage.planned_size, stage.planned_value) == (answer["plan"]["longest_size"], hoped)
    assert stage.starts_baseline == (method in ("lexicographic", "adaptive"))
    size = stage.planned_size if product.timed else int(stage.planned_size)
    outcome = record(stage, size, answer["plan"]["allowed_failures"])
    assert (assessed(product)["status"], assessed(product)["warnings"]) == ("demonstrated", [])
    writes.update(manager, outcome, {"failures": outcome.failures + 1})
    assert assessed(product)["status"] != "demonstrated"


def test_the_page_writes_into_an_open_stage(planned, pages):
    product, stages = planned([10, 30], [1])
    typed = {"hoped_value": "98%", "stage": stages[1].pk}
    before = pages.get(f"/products/{product.pk}/planner/", typed).text
    assert "“S2” is now planned at 30 trials" in before
    assert "must start a new baseline" in before
    after = pages.post(f"/products/{product.pk}/planner/write/", typed, follow=True).text
    assert "“S2” has this plan" in after
    assert "Write this plan" not in after
    assert product.stages.filter(
        name="S2", planned_size=38, planned_value=0.98, starts_baseline=True
    ).exists()


def test_the_usual_hope_costs_no_history_and_is_not_stored(planned, api):
    product, _ = planned([10, None], [1])
    assert api.post(url(product)).json()["written"]
    assert product.stages.filter(
        name="S2", planned_size=65, planned_value=None, starts_baseline=False
    ).exists()


def test_it_uses_a_stage_that_was_just_planned(planned, api, manager):
    product, _ = planned([10, None], [1])
    writes.create(
        manager, Stage, {"product": product, "name": "PVT", "planned_size": 38, "planned_value": 0.98}
    )
    answer = api.get(url(product)).json()  # The assessment has not caught up.
    assert (answer["stage"], answer["hoped_value"], answer["written"]) == ("PVT", 0.98, True)


def test_a_shorter_plan_that_was_fixed_in_advance_is_kept(planned, recommended):
    answer = recommended(planned([8, 12, 15, 30], [2, 1, 0])[0], hoped_value=0.98)
    assert (answer["planned_size"], answer["written"], answer["new_baseline"]) == (30, True, False)
    assert answer["plan"]["chance"] == pytest.approx(stats.binom.cdf(1, 30, 0.02))


def test_the_same_plan_entered_after_the_results_is_not(planned, recommended, manager):
    product, stages = planned([8, 12, 15, None], [2, 1, 0])
    writes.update(manager, stages[-1], {"planned_size": 30})
    answer = recommended(product, hoped_value=0.98)
    assert (answer["planned_size"], answer["new_baseline"]) == (38, True)


def test_a_fixed_size_is_never_written_into_a_stage_that_has_begun(planned, recommended, record, api, pages):
    product, (stage,) = planned([None])
    record(stage, 5, 0)
    assert recommended(product)["stage_id"] is None
    assert "has results already" in api.post(url(product), {"stage": stage.pk}).json()["stage"][0]
    page = pages.post(f"/products/{product.pk}/planner/write/", {"stage": stage.pk}, follow=True)
    assert "The plan was not written" in page.text
    assert product.stages.get().planned_size is None


def test_a_sequential_plan_goes_on_from_the_results_so_far(planned, record, api):
    product, (stage,) = planned([None], method="sequential")
    record(stage, 15, 0)
    run_pending()
    answer = api.post(url(product), {"hoped_value": 0.98}).json()
    assert "14 more trials without a failure, and at most 40 trials with 1 failure" in answer["summary"]
    assert product.stages.get().planned_size == 55


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"hoped_value": 0.9, "name": "New"}, "hoped_value"),
        ({"hoped_value": 980, "name": "New"}, "hoped_value"),
        ({"hoped_value": "nan", "name": "New"}, "hoped_value"),
        ({"stage": "999999"}, "stage"),
        ({}, "name"),
        ({"name": "S1"}, "name"),
    ],
)
def test_bad_input_stores_nothing(planned, api, pages, body, field):
    product, _ = planned([10], [1])
    assert api.post(url(product), body).json().keys() == {field}
    assert "was not written" in pages.post(f"/products/{product.pk}/planner/write/", body, follow=True).text
    assert product.stages.count() == 1


def test_a_hope_too_close_to_the_requirement_gets_no_plan(planned, recommended, api):
    product, _ = planned([None])
    assert recommended(product, hoped_value=0.9001)["status"] == "too_large"
    assert api.post(url(product), {"hoped_value": 0.9001}).status_code == 400


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
def test_the_other_answers_serve_a_sequential_product(planned, api, pages, assessed, kind):
    product, _ = planned([10, 40], [1], values=[0.8, 0.98], method="sequential", kind=kind)
    chances, allowance, plans = (
        api.get(f"/api/v1/products/{product.pk}/planner/{part}/").json()
        for part in ("chances", "allowance", "classical-plans")
    )
    assert "sequential" in chances["summary"]
    assert "sequential" in plans["condition"]
    assert (allowance["status"], allowance["summary"]) == (
        "sequential",
        assessed(product)["next_step"]["sentence"],
    )
    assert 'id="chances"' not in pages.get(f"/products/{product.pk}/planner/").text


def test_a_stage_that_history_alone_would_carry_is_planned_to_prove_itself(planned, recommended):
    answer = recommended(planned([200], [0], method="sequential")[0], hoped_value=0.98)
    assert (answer["plan"]["shortest_size"], answer["new_baseline"], answer["spare"]) == (29, True, True)
