"""The Planner and the Overview say the same."""

import pytest
from django.utils.html import escape

from reltrack.programs import writes


def answer(api, product, part):
    return api.get(f"/api/v1/products/{product.pk}/planner/{part}/").json()


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical"])
@pytest.mark.parametrize(("trials", "failures"), [(0, 0), (10, 1), (31, 1), (31, 2)])
def test_on_a_stage_that_was_resized(
    planned, record, manager, assessed, api, pages, method, trials, failures
):
    product, stages = planned([8, 12, 15, 30], [2, 1, 0], method=method)
    writes.update(manager, stages[-1], {"planned_size": 31})
    if trials:
        record(stages[-1], trials, failures)
    result, allowance = assessed(product), answer(api, product, "allowance")
    step, spare = result["next_step"], allowance["affordable_failures"] - failures
    if trials == 31:
        assert (spare >= 0) == (result["status"] == "demonstrated")
    else:
        assert (spare >= 0) == (step["action"] == "finish")
        assert spare < 0 or step["options"][0]["more_failures"] == spare
    for address in (f"/products/{product.pk}/", f"/products/{product.pk}/planner/"):
        page = pages.get(address).text
        assert escape(result["summary"]) in page
        assert escape(step["sentence"]) in page
        assert "will not" not in page


def test_on_what_a_stage_can_afford_where_a_decline_would_show(planned, assessed, api, record, manager):
    product, stages = planned([400, 30], [0], method="adaptive")
    most = answer(api, product, "allowance")["affordable_failures"]
    outcome = record(stages[1], 30, most)
    assert assessed(product)["status"] == "demonstrated"
    writes.update(manager, outcome, {"failures": most + 1})
    result = assessed(product)
    assert (result["verdict"], result["status"]) == ("demonstrated", "not_shown_yet")


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical", "sequential"])
@pytest.mark.parametrize(
    ("sizes", "history", "settings"),
    [
        ([40, 25], [3, 2], {}),
        ([40, 25], [3, 2], {"values": [0.8, 0.9, 0.98]}),
        ([90, 25], [0, 3], {}),  # A decline.
        ([400, 250], [3, 2], {"kind": "timed", "requirement": 100}),
    ],
)
def test_on_the_test_to_run(planned, assessed, api, method, sizes, history, settings):
    product, _ = planned([*sizes, None], history, method=method, **settings)
    step, recommendation = assessed(product)["next_step"], answer(api, product, "recommendation")
    assert recommendation["plan"]["shortest_size"] == step["options"][0]["size"]
    assert (recommendation["stage"], recommendation["new_baseline"]) == (step["stage"], step["new_baseline"])


def test_on_a_new_sequential_stage_after_a_demonstration(planned, assessed, api, record):
    product, stages = planned([29, None], [0], method="sequential")
    record(stages[1], int(answer(api, product, "recommendation")["plan"]["shortest_size"]), 0)
    assert assessed(product)["status"] == "demonstrated"


def test_a_stage_that_is_on_course_comes_before_any_new_one(planned, assessed, api, pages, record):
    product, stages = planned([20, 40], [3])
    record(stages[1], 22, 0)
    step, recommendation = assessed(product)["next_step"], answer(api, product, "recommendation")
    assert recommendation["summary"].startswith("Should a further stage have to demonstrate")
    page = pages.get(f"/products/{product.pk}/planner/").text
    assert page.index(step["sentence"]) < page.index(recommendation["summary"])
