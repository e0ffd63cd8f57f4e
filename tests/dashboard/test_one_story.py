"""Every page, report and export says the same of each demo product."""

import html
import re

from reltrack.assessments import wording
from reltrack.demo import load_demo
from reltrack.growth_models.wording import TRENDS
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs.models import Product
from reltrack.reports import freezing
from tests.exports.files import csv_rows, download


def statuses_in(text):
    return set(re.findall(rf'class="badge ({"|".join(wording.STATUSES)})"', text))


def test_pages_agree_on_every_demo_product(manager, client_of, api_of):
    load_demo()
    run_pending()
    pages, api, products = client_of(manager), api_of(manager), Product.objects.order_by("pk")
    program = products[0].program

    def page(address):
        return html.unescape(pages.get(address).text)

    report = html.unescape(freezing.freeze(manager, program, "Review").html)
    dashboard = page(f"/programs/{program.pk}/")
    listed = {
        row["id"]: row for row in api.get(f"/api/v1/programs/{program.pk}/dashboard/").json()["products"]
    }
    seen = set()
    for product, exported in zip(products, csv_rows(download(api, "products.csv")), strict=True):
        result = api.get(f"/api/v1/products/{product.pk}/assessment/").json()
        status, summary, step = result["status"], result["summary"], result["next_step"]["sentence"]
        overview, planner, model = (
            page(f"/products/{product.pk}/{tab}") for tab in ("", "planner/", "growth-model/")
        )
        (row,) = [each for each in dashboard.split("<tr>") if f'href="/products/{product.pk}/"' in each]
        (part,) = [each for each in report.split('<h2 class="part">') if each.startswith(f"{product.name}<")]

        assert (exported["status"], exported["summary"], exported["next step"]) == (status, summary, step)
        assert (listed[product.pk]["status"], listed[product.pk]["next_step"]) == (status, step)
        for text in (overview, part, *[planner] * bool(product.requirement)):
            assert (statuses_in(text), summary in text, step in text) == ({status}, True, True), product.name
        assert statuses_in(row) == {status}
        if (limit := result["headline"]["lower_limit"]) is not None:
            assert all(wording.limit_with_unit(limit, result) in text for text in (row, summary))
        assert "meets" not in model
        for trend in TRENDS.values():
            if result["headline"]["stage_alone"]:
                assert (trend in row) == (trend == TRENDS["decline"])
                assert "significantly worse" in model
            else:
                assert (trend in row) == (f">{trend}<" in model), product.name
        assert result["headline"]["stage_alone"] or not result["warnings"]
        seen |= {status, result["method"]}
    assert seen >= {*wording.STATUSES, "sequential"}
