import math
import re
from datetime import date

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from plotly.graph_objects import Figure

from reltrack.api.typed import serializer_of
from reltrack.dashboard import standing
from reltrack.dashboard.api import Dashboard
from reltrack.dashboard.board import board_of
from reltrack.demo import load_demo
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product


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


def test_the_query_count_does_not_grow_with_the_products(pages, program, make_product):
    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert pages.get(address).status_code == 200
        return len(captured)

    counts = []
    for count in (1, 10):
        for _ in range(count):
            product = make_product([(10, 1), (10, 0)], requirement=0.8)
        counts.append([queries(each.get_absolute_url()) for each in (program, program, product)])
    assert counts[0] == counts[1]
    changed, unchanged, _ = counts[0]
    assert unchanged == 9 < changed
    progress = pages.get(f"/programs/{program.pk}/").context["progress"]
    assert Figure(progress.figure()).data[-1].name == "Median of all"


def test_sorting(pages, program, mixed):
    assert names(pages, program, "sort=name") == ["Good", "Late", "Poor", "Unproven", "Worse"]
    # Multiples of the requirement: 0.15, 0.47, 0.88, 1.88 and over 2.
    assert names(pages, program, "sort=distance") == ["Poor", "Unproven", "Worse", "Late", "Good"]
    assert names(pages, program, "sort=last_data")[0] == "Late"


def test_a_product_that_got_worse_but_still_passes_is_not_the_worst(pages, program, make_product):
    make_product([(500, 0), (100, 8)], name="Slipped", requirement=0.5)
    make_product([(20, 10)], name="Poor", requirement=0.9)
    assert names(pages, program) == ["Poor", "Slipped"]


def test_a_kept_row_is_never_shown_as_fresh_after_a_write(pages, program, product, manager):
    def seen():
        page = pages.get(f"/programs/{program.pk}/").text
        token = pages.get(f"/programs/{program.pk}/state/").json()["token"]
        assert token in page
        return "Out of date" in page, "67.7%" in page, token

    before = seen()
    writes.update(manager, product, {"confidence": 0.8})
    during = seen()
    run_pending()
    after = seen()
    assert [each[:2] for each in (before, during, after)] == [(False, True), (True, True), (False, False)]
    assert len({before[2], during[2], after[2]}) == 3
    writes.delete(manager, Product.objects.get())
    assert names(pages, program) == []


def test_the_chart_has_the_median_and_quartiles_and_any_product_on_demand(
    pages, program, make_product, manager
):
    # With no failure, the 90% limit on an MTBF is the time over ln 10.
    for number in range(1, 6):
        product = make_product([(number * 100, 0)], kind="timed", requirement=100 / math.log(10))
        writes.update(manager, product.stages.get().outcomes.get(), {"date": date(2026, number, 1)})
    run_pending()
    figure = pages.get(f"/programs/{program.pk}/?pick={product.pk}&q=nothing").context["figure"]
    _, high, low, middle, picked = Figure(figure).data
    assert middle.y == pytest.approx([1, 1.5, 2, 2.5, 3])
    assert (low.y[-1], high.y[-1], *picked.y) == pytest.approx([2, 4, 5])
    assert (picked.name, picked.x) == (product.name, ("2026-05-01",))


def test_the_bar_passes_its_line_exactly_where_the_limit_reaches_the_requirement(pages, program, mixed):
    for row in pages.get(f"/programs/{program.pk}/").context["page"]:
        end = float(re.search(r'class="shown" d="M4 5H([\d.]+)', row.html)[1])
        assert (end > 90) == (row.status == "on_course"), row.name
        assert "style=" not in row.html


def test_the_api_gives_what_its_schema_says(api, program, mixed):
    serializer = serializer_of(Dashboard)(data=api.get(f"/api/v1/programs/{program.pk}/dashboard/").json())
    assert serializer.is_valid(), serializer.errors


@pytest.mark.slow
def test_the_demo_shows_each_verdict_for_both_kinds(manager):
    load_demo()
    load_demo()
    results = {
        p.name: p.assessment.result for p in Product.objects.filter(program__memberships__user=manager)
    }
    assert len({(result["kind"], result["verdict"]) for result in results.values()}) == 10
    assert results["Chen and Zheng's example"]["lower_limit"] == pytest.approx(0.71335747, abs=1e-8)
    assert Product.objects.count() == len(results)


def test_a_board_is_not_kept_across_a_restore_that_gives_out_the_same_revision(manager, program, product):
    def limit_after(failures):
        writes.create(manager, Outcome, {"stage": product.stages.last(), "trials": 100, "failures": failures})
        run_pending()
        return board_of(program).rows[0].result["lower_limit"]

    with transaction.atomic():
        assert limit_after(0) > 0.9
        transaction.set_rollback(True)
    assert limit_after(40) < 0.7


def test_a_program_deleted_while_its_board_is_read_comes_back_whole(manager, program, product, monkeypatch):
    composed = standing.composed
    with monkeypatch.context() as patch:
        patch.setattr(standing, "composed", lambda rows: (writes.delete(manager, program), composed(rows))[1])
        board_of(program)
    writes.restore(manager, program)
    assert [row.name for row in board_of(program).rows] == ["Valve"]
