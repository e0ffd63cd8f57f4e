from plotly.graph_objects import Figure

from reltrack.assessments import tasks
from reltrack.assessments.catch_up import catch_up
from reltrack.assessments.models import Assessment
from reltrack.jobs.models import Job
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Stage


def test_a_stale_result_is_marked_until_the_task_lands(manager, pages, api, product, assessed):
    token = pages.get(f"/products/{product.pk}/state/").json()["token"]
    writes.update(manager, product, {"requirement": 0.6})
    stale = api.get(f"/api/v1/products/{product.pk}/assessment/").json()
    assert (stale["stale"], stale["requirement"]) == (True, 0.75)
    assert "Out of date" in pages.get(f"/products/{product.pk}/").text
    assert assessed(product)["verdict"] == "demonstrated"
    assert "Out of date" not in pages.get(f"/products/{product.pk}/").text
    assert pages.get(f"/products/{product.pk}/state/").json()["token"] != token


def test_an_older_result_never_replaces_a_newer(product):
    tasks.store(Assessment(product=product, revision=product.revision - 1, result={}))
    assert Product.objects.get().assessment == product.assessment


def test_a_failure_is_stored_and_shown(manager, pages, make_product, assessed):
    product = make_product([(10**9, 10**8)])
    result = assessed(product)
    assert result["stale"]
    assert "failures are supported" in result["error"]
    assert result["error"] in pages.get(f"/products/{product.pk}/").text
    writes.update(manager, product.stages.get().outcomes.get(), {"failures": 3})
    assert (assessed(product)["stale"], assessed(product)["error"]) == (False, None)


def test_start_up_finds_a_product_that_is_behind_without_a_job(manager, product, assessed):
    writes.update(manager, product, {"confidence": 0.8})
    Job.objects.all().delete()
    assert assessed(product)["stale"]
    catch_up()
    assert not assessed(product)["stale"]


def test_start_up_reassesses_the_results_of_another_release(product, assessed):
    right = product.assessment.result
    catch_up()
    assert not Job.objects.exists()
    Assessment.objects.update(result=right | {"software_version": "0.0.1", "lower_limit": 0.99})
    catch_up()
    assert assessed(product)["lower_limit"] == right["lower_limit"]


def test_changing_the_method_is_noted_only_after_data(manager, make_product, product, assessed):
    empty = make_product()
    for each in (empty, product):
        writes.update(manager, each, {"method": "adaptive"})
    assert assessed(empty)["warnings"] == []
    assert "method was changed" in assessed(product)["warnings"][0]


def test_the_chart_is_valid_plotly_with_the_assessments_numbers(manager, pages, product, assessed):
    writes.update(manager, product.stages.first(), {"name": "<a href='x'>A</a>", "planned_value": 0.6})
    stages = assessed(product)["stages"]
    figure = Figure(pages.get(f"/products/{product.pk}/").context["chart"])
    assert {trace.name: list(trace.y) for trace in figure.data} == {
        "Observed": [9 / 14, 16 / 19, 11 / 15, 16 / 20],
        "Estimate": [9 / 14, 27 / 34, 27 / 34, 16 / 20],
        "90% lower limit": [stage["lower_limit"] for stage in stages],
        "Classical limit": [stage["classical_lower_limit"] for stage in stages],
        "Plan": [0.6],
        "Requirement": [0.75, 0.75],
    }
    assert figure.layout.xaxis.ticktext[0] == "&lt;a href='x'&gt;A&lt;/a&gt;"


def test_a_decline_offers_a_new_baseline(pages, client_of, viewer, make_product, assessed):
    product = make_product([(50, 0), (20, 8)])
    offer = f"/stages/{product.stages.last().pk}/start-baseline/"
    assert offer in pages.get(f"/products/{product.pk}/").text
    assert offer not in client_of(viewer).get(f"/products/{product.pk}/").text
    pages.post(offer)
    result = assessed(product)
    assert (result["warnings"], result["estimate"]) == ([], 0.6)
    assert result["lower_limit"] == result["classical_lower_limit"]


def test_editing_the_plan_does_not_hide_that_a_stage_left_it(manager, make_product, assessed):
    product = make_product()
    stage = writes.create(manager, Stage, {"product": product, "name": "A", "planned_size": 30})
    writes.update(manager, stage, {"planned_size": 20, "closed": True})
    writes.create(manager, Outcome, {"stage": stage, "trials": 20, "failures": 1})
    assert assessed(product)["warnings"] == []
    writes.create(manager, Outcome, {"stage": stage, "trials": 5, "failures": 0})
    assert "closed at 25 trials, against 20" in assessed(product)["warnings"][0]
    writes.update(manager, stage, {"planned_size": 25})
    (warning,) = assessed(product)["warnings"]
    assert "was changed after results were known" in warning
