from datetime import date

import pytest
from plotly.graph_objects import Figure

from reltrack.demo import load_demo
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Product


@pytest.fixture
def mixed(manager, make_product):
    make_product([(10, 2), (50, 0)], name="Good", requirement=0.9)
    make_product([(100, 2), (1000, 2)], name="Unproven", kind="timed", requirement=400)
    make_product([(50, 0), (20, 8)], name="Worse", requirement=0.5)
    make_product([(20, 10)], name="Poor", requirement=0.9)
    late = make_product([(1000, 2)], name="Late", kind="timed", requirement=100)
    writes.update(manager, late.stages.get(), {"planned_value": 600})
    writes.update(manager, late.stages.get().outcomes.get(), {"date": date(2026, 3, 4)})
    run_pending()


def names(pages, program, query=""):
    return [row.name for row in pages.get(f"/programs/{program.pk}/?{query}").context["page"]]


def test_products_needing_attention_come_first(pages, program, mixed):
    assert names(pages, program) == ["Worse", "Poor", "Late", "Unproven", "Good"]


def test_search_and_filters(pages, program, mixed):
    assert names(pages, program, "q=OO") == ["Poor", "Good"]
    assert names(pages, program, "status=attention&kind=timed") == ["Late"]
    assert names(pages, program, "status=not_demonstrated") == ["Worse", "Unproven"]


def test_the_api_gives_margin_trend_and_progress(api, program, mixed):
    body = api.get(f"/api/v1/programs/{program.pk}/dashboard/").json()
    rows = {row["name"]: row for row in body["products"]}
    late, good = rows["Late"], rows["Good"]
    assert body["summary"] == "0 of 5 requirements demonstrated, and 2 on course. 3 products need attention."
    assert (late["concerns"], late["last_data"], late["trend"]) == (["behind_plan"], "2026-03-04", None)
    assert (good["trend"], rows["Worse"]["trend"]) == ("rising", "worse")
    # Chi-square: 1000 hours over 5.32232.
    assert late["margin"] == pytest.approx(87.888, abs=1e-3)
    assert late["progress"] == [
        {"date": "2026-03-04", "stage": "A", "progress": pytest.approx(1.87888, abs=1e-5), "planned": 6}
    ]
    for row in rows.values():
        assert (row["progress"][-1]["progress"] >= 1) == (row["verdict"] == "demonstrated")


def test_the_query_count_does_not_grow_with_the_products(
    pages, program, make_product, django_assert_num_queries
):
    for count in (1, 10):
        for _ in range(count):
            product = make_product([(10, 1), (10, 0)], requirement=0.8)
        with django_assert_num_queries(7):
            response = pages.get(f"/programs/{program.pk}/")
        with django_assert_num_queries(5):
            pages.get(f"/products/{product.pk}/")
    assert Figure(response.context["progress"].figure()).data[-1].name == "Median of all"


def test_the_demo_shows_each_verdict_for_both_kinds(manager):
    load_demo()
    load_demo()
    results = {
        p.name: p.assessment.result for p in Product.objects.filter(program__memberships__user=manager)
    }
    assert len({(result["kind"], result["verdict"]) for result in results.values()}) == 10
    assert results["Chen and Zheng's example"]["lower_limit"] == pytest.approx(0.71335747, abs=1e-8)
    assert Product.objects.count() == len(results)
