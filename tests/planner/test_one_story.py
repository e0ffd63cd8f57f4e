"""The Planner and the Overview say the same."""

import pytest
from django.utils.html import escape

from reltrack.programs import writes


def answer(api, product, part):
    return api.get(f"/api/v1/products/{product.pk}/planner/{part}/").json()


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical"])
@pytest.mark.parametrize(("trials", "failures"), [(0, 0), (10, 0), (10, 1), (31, 0), (31, 1), (31, 2)])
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


def test_on_what_a_stage_can_afford_where_a_decline_would_show(planned, assessed, api):
    product, _ = planned([400, 30], [0], method="adaptive")
    step = assessed(product)["next_step"]
    assert answer(api, product, "allowance")["affordable_failures"] == step["options"][0]["more_failures"]


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical", "sequential"])
@pytest.mark.parametrize("values", [None, [0.8, 0.9, 0.98]])
@pytest.mark.parametrize("history", [[3, 2], [0, 5]])
@pytest.mark.parametrize("settings", [{}, {"kind": "timed", "requirement": 0.9}])
def test_on_the_test_to_run(planned, assessed, api, method, values, history, settings):
    sizes = [1.5, 1] if settings else [40, 25]
    product, _ = planned([*sizes, None], history, values=values, method=method, **settings)
    step, recommendation = assessed(product)["next_step"], answer(api, product, "recommendation")
    if step["action"] != "fix":
        assert recommendation["plan"]["shortest_size"] == step["options"][0]["size"]
        assert (recommendation["stage"], recommendation["new_baseline"]) == (
            step["stage"],
            step["new_baseline"],
        )
