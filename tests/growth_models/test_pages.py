import csv
import io

import pytest

from reltrack.demo.growth_models import add_growth_model_product
from reltrack.exports.csv_file import stream_csv
from reltrack.growth_models import wording
from reltrack.growth_models.export import GROWTH_MODELS
from reltrack.growth_models.models import GrowthFit
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import access
from reltrack.programs.models import Product
from reltrack.reports import freezing


@pytest.fixture
def example(program):
    product = add_growth_model_product(program)
    run_pending()
    return product


def page(client, product, query=""):
    return client.get(f"/products/{product.pk}/growth-model/{query}")


def test_the_example_in_words_rounds_limits_down_and_time_up(example, fitted, pages):
    model = fitted(example)
    assert 435 < model["further_testing"] < 435.5
    text = page(pages, example).text
    for words in ("is growing", "at 15.5 hours", "at least 10.8 hours (an exact", "after 436 more hours"):
        assert words in text
    assert "The verdict does not use it" in text


def test_limits_are_rounded_outwards():
    result = {"kind": "timed", "requirement": None}
    assert (wording.level(10.89, result, "lower"), wording.level(10.81, result, "upper")) == ("10.8", "10.9")
    assert (wording.number(1.999e40, "lower"), wording.beta(0.99991, "upper")) == ("1.99e+40", "0.99991")


def test_charts_have_limits_boundaries_and_the_plan_on_either_axes(example, pages):
    for query, kind in [("", "log"), ("?axes=linear", None)]:
        context = page(pages, example, query).context
        for figure in (context["level_chart"], context["failures_chart"]):
            assert figure["layout"]["xaxis"].get("type") == figure["layout"]["yaxis"].get("type") == kind
            assert {"Fit", "90% lower limit", "90% upper limit", "Plan"} < {t["name"] for t in figure["data"]}
            assert [shape["x0"] for shape in figure["layout"]["shapes"]] == [100, 200, 300]


@pytest.mark.parametrize(
    ("failures", "start"),
    [
        ([30, 2, 40, 1], "The model does not fit"),
        ([3, 10, 16, 22], "Reliability is getting worse"),
        ([10, 10, 10, 10], "The data show neither"),
    ],
)
def test_what_is_said_first(make_product, fitted, failures, start):
    product = make_product([(100, count) for count in failures], kind="timed", requirement=500)
    assert fitted(product)["summary"].startswith(start)


@pytest.mark.parametrize("gaps", [("1000000", "0.001"), ("0.000000001", "999999999999")])
def test_an_extreme_fit_is_still_shown(timed, add_run, fitted, pages, gaps):
    for gap in gaps:
        add_run(timed, "A", gap)
    assert fitted(timed)["model"] == "individual"
    assert "too little data to test" in page(pages, timed).text


def test_a_pass_fail_page_speaks_of_trials(product, pages):
    text = page(pages, product).text
    assert "reliability in the latest stage at 81.0%" in text
    assert "MTBF" not in text


def test_the_page_is_marked_stale_and_told_when_to_refresh(example, add_run, pages):
    def state():
        return pages.get(f"/products/{example.pk}/growth-model/state/").json()

    before = state()
    add_run(example, "Phase 4", 50, 0)
    stale = page(pages, example)
    assert "Out of date" in stale.text
    assert stale.context["live"] == state() != before
    assert state()["busy"]
    run_pending()
    assert state()["token"] not in (before["token"], stale.context["live"]["token"])
    assert "after 350 hours" in page(pages, example).text


def test_names_stay_text(timed, add_run, pages):
    add_run(timed, "<i>A", 10, 3, ended_in_failure=False)
    add_run(timed, "B", 50)
    run_pending()
    assert "<i>" not in page(pages, timed).text


def test_outsiders_see_nothing(product, outsider, client_of, api_of):
    for path in ("growth-model/", "growth-model/state/", "growth-plan/"):
        assert client_of(outsider).get(f"/products/{product.pk}/{path}").status_code == 404
    assert api_of(outsider).get(f"/api/v1/products/{product.pk}/growth-model/").status_code == 404


def test_a_report_keeps_the_fit(example, manager, add_run):
    report = freezing.freeze(manager, example, "Review")
    add_run(example, "Phase 4", 50, 0)
    run_pending()
    report.refresh_from_db()
    assert report.content["products"][0]["growth_model"]["tested"] == 300
    assert "at 15.5 hours" in report.html


def test_the_export_has_a_row_for_each_visible_product(example, timed, manager, outsider, fitted):
    def rows(user):
        filters = GROWTH_MODELS.filterset({}, access.visible(user, Product))
        content = b"".join(stream_csv("", list(GROWTH_MODELS.columns), GROWTH_MODELS.rows(user, filters)))
        return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))

    with_fit, without = rows(manager)
    assert float(with_fit["lower limit"]) == fitted(example)["lower_limit"]
    assert (with_fit["planned curve"], without["beta"]) == ("idealised", "")
    assert rows(outsider) == []


def test_only_the_status_speaks_of_meeting_and_the_page_says_why_its_figure_differs(
    make_product, fitted, pages
):
    product = make_product([(1000, 20), (1000, 10), (1000, 10)], kind="timed", requirement=110)
    model = fitted(product)
    assert product.assessment.result["estimate"] == 100 < 110 < model["estimate"]
    text = page(pages, product).text
    assert "with an estimate of 100 hours. That is for “C” as it was tested" in text
    assert "That demonstrates nothing" in text
    assert "meets" not in text + model["summary"]


def test_a_decline_in_the_latest_stage_is_not_called_growth(make_product, fitted, pages):
    product = make_product([(10, 6), (1000, 6), (30, 4)], kind="timed")
    assert fitted(product)["trend"] == "growth"
    text = page(pages, product).text
    assert "Getting worse" in text
    assert "“C”, is significantly worse" in text
    assert "rowing" not in text


def test_a_fit_stored_before_it_kept_the_overviews_figures_still_opens(example, pages):
    fit = GrowthFit.objects.get()
    del fit.result["assessed"]
    fit.save()
    assert "at 15.5 hours" in page(pages, example).text
