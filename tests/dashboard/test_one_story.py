"""Every page, report and export says the same of each demo product."""

import html
import re

import pytest

from reltrack.assessments import wording
from reltrack.dashboard.standing import standing_of
from reltrack.demo import load_demo
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs.models import Product, Program
from reltrack.reports import freezing
from reltrack.reports.rendering import DETAIL_OPENS
from tests.exports.files import csv_rows, download


def statuses_in(text):
    return set(re.findall(rf'class="badge ({"|".join(wording.STATUSES)})"', text))


@pytest.mark.slow
def test_pages_agree_on_every_demo_product(manager, client_of, api_of):
    load_demo()
    run_pending()
    pages, api, products = client_of(manager), api_of(manager), Product.objects.order_by("pk")

    def page(address):
        return html.unescape(pages.get(address).text)

    reports, dashboards, listed, seen = "", "", {}, set()
    for program in Program.objects.all():
        reports += html.unescape(freezing.freeze(manager, program, "Review").html.partition(DETAIL_OPENS)[0])
        dashboards += page(f"/programs/{program.pk}/")
        answer = api.get(f"/api/v1/programs/{program.pk}/dashboard/").json()
        listed |= {row["id"]: row for row in answer["products"]}
    for product, exported in zip(products, csv_rows(download(api, "products.csv")), strict=True):
        result, standing = api.get(f"/api/v1/products/{product.pk}/assessment/").json(), standing_of(product)
        status, summary, step = result["status"], result["summary"], result["next_step"]["sentence"]
        overview, planner, model = (
            page(f"/products/{product.pk}/{tab}") for tab in ("", "planner/", "growth-model/")
        )
        (row,) = [
            each
            for each in dashboards.split("<tr ")[1:]
            if f'"/products/{product.pk}/"' in each.split("</th>")[0]
        ]
        row = row.partition("</tr>")[0]
        (part,) = [each for each in reports.split('<h2 class="part">') if each.startswith(f"{product.name}<")]
        part = part.partition("</section>")[0]

        assert (exported["status"], exported["summary"], exported["next step"]) == (status, summary, step)
        if product.requirement:
            assert (statuses_in(planner), summary in planner, step in planner) == ({status}, True, True)
        said = [listed[product.pk][key] for key in ("status", "main_cause", "next_step")]
        assert said == [standing.status, standing.cause, standing.next_step]
        statuses = {status, *(claim.status for claim in standing.claims)}
        for text in (overview, part, row):
            assert {standing.status} <= statuses_in(text) <= statuses, product.name
            assert all(words in text for words in said[1:] if words), product.name
        assert statuses_in(row) == {standing.status}
        if not standing.leading_claim:
            assert (standing.status, summary in overview, summary in part) == (status, True, True)
            assert standing.next_step == step or result["next_step"]["fix_likely"]
            if (limit := result["headline"]["lower_limit"]) is not None:
                assert all(wording.limit_with_unit(limit, result) in text for text in (row, summary))
        assert "meets" not in model
        if result["headline"]["stage_alone"]:
            assert "got worse" in row
            assert "significantly worse" in model
        assert result["headline"]["stage_alone"] or not result["warnings"]
        seen |= {status, result["method"]}
    assert seen >= {*wording.STATUSES, "sequential"}
