import csv

import pytest

from estimation import fit_life
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome, Stage
from reltrack.samples.models import Requirement
from reltrack.samples.requirements import requirements_by_product

LIVES = "620 810 900 1020 1100 1180 1290 1400 1530 1750"


@pytest.fixture
def require(manager, pump):
    def make(sample, required, measure="life", at=0.9, **more):
        values = {"product": pump, "sample": sample, "measure": measure, "at": at, "required": required}
        return writes.create(manager, Requirement, values | more)

    return make


@pytest.fixture
def judged(pump):
    def read():
        run_pending()
        results = requirements_by_product([pump.pk])[pump.pk]
        assert not any(result["stale"] for result in results)
        return results

    return read


def test_each_status_follows_its_limit(
    make_sample, require, judged, manager, pump, django_assert_num_queries
):
    sample = make_sample(LIVES)
    limits = fit_life(map(float, LIVES.split()), [True] * 10, model="weibull").limits("life", 0.9)
    for required in (limits.lower * 0.999, limits.lower * 1.001, limits.upper * 0.999, limits.upper * 1.001):
        require(sample, required)
    assert [(r["status"], r["stale"]) for r in requirements_by_product([pump.pk])[pump.pk]] == [
        ("no_data", True)
    ] * 4
    assert [r["status"] for r in judged()] == ["on_course", "not_shown_yet", "not_shown_yet", "short"]
    writes.update(manager, sample, {"finished": True})
    assert [r["status"] for r in judged()] == ["demonstrated", "not_shown_yet", "not_shown_yet", "short"]
    with django_assert_num_queries(1):
        requirements_by_product([pump.pk, pump.pk + 1])


def test_a_run_without_failures_needs_no_model(make_sample, require, judged):
    require(make_sample("500+ " * 22, finished=True), 500)
    require(make_sample("500+ " * 21, finished=True, name="Fewer"), 500)
    enough, too_few = judged()
    assert (enough["status"], enough["basis"]) == ("demonstrated", "distribution_free")
    assert enough["sentence"].startswith("With 90% confidence, B10 life is at least 500 hours.")
    assert too_few["status"] == "not_shown_yet"
    assert "22 units that all last 500 hours" in too_few["next_step"]


def test_a_hopeful_limit_turns_nothing_green(make_sample, require, judged, analysed):
    sample = make_sample("300 520 700 900+ 900+ 900+ 900+ 900+", finished=True)
    fit = fit_life([300, 520, 700, 900], [1, 1, 1, 0], counts=[1, 1, 1, 5], model="weibull")
    require(sample, fit.life_lower(0.1) * 0.99, at=0.1)
    require(sample, 100, measure="mean", at=None)
    late, mean = judged()
    assert late["status"] == mean["status"] == "not_shown_yet"
    assert "beyond the longest time seen" in late["cautions"][0]
    assert mean["lower_limit"] is None
    assert mean["sentence"].startswith("No limit on mean life from these data holds 90% confidence")


def test_a_model_that_fits_poorly_is_set_aside(make_sample, require, judged):
    require(make_sample(LIVES, model="exponential", finished=True), 10)
    (result,) = judged()
    assert result["status"] == "not_shown_yet"
    assert "The model fits poorly" in result["sentence"]


def test_a_repair_time_rests_on_its_upper_limit(make_sample, require, judged):
    sample = make_sample("1.1 1.4 1.6 1.9 2.2 2.4 3.1 3.8", purpose="repair_time", finished=True)
    for required in (9, 4, 2):
        require(sample, required, measure="repair_time", at=0.95)
    require(sample, 4, measure="mean", at=None)
    results = judged()
    assert [r["status"] for r in results] == ["demonstrated", "not_shown_yet", "short", "demonstrated"]
    assert results[0]["name"] == "Seal life: time that covers 95% of repairs ≤ 9 hours"
    assert "is at least" in results[2]["sentence"]


def test_a_later_stage_must_show_it_again(make_sample, require, judged, manager, pump):
    first = make_sample(LIVES, finished=True)
    requirement = require(first, 300)
    later = writes.create(manager, Stage, {"product": pump, "name": "DVT"})
    assert judged()[0]["status"] == "demonstrated"
    writes.create(manager, Outcome, {"stage": later, "time": 10, "failures": 0})
    assert judged()[0]["status"] == "not_shown_yet"
    assert "was reached in EVT, but DVT has no such sample" in judged()[0]["sentence"]
    writes.update(manager, requirement, {"unchanged_until": later})
    assert judged()[0]["status"] == "demonstrated"
    second = make_sample("50 80 95 130 170", stage=later)
    writes.delete(manager, first)
    assert [(r["status"], r["judged_sample"]) for r in judged()] == [("short", second.pk)]
    writes.delete(manager, second)
    assert judged()[0]["status"] == "no_data"


def test_the_api_and_the_export(api, make_sample, judged):
    address = "/api/v1/life-requirements/"
    new = {"sample": make_sample(LIVES).pk, "measure": "reliability", "at": 400, "required": 0.9}
    for field, wrong in (("required", 90), ("at", None), ("at", -1), ("measure", "repair_time")):
        assert list(api.post(address, new | {field: wrong}).json()) == [field]
    strength = make_sample(name="Burst", purpose="strength", unit="MPa")
    assert list(api.post(address, new | {"sample": strength.pk}).json()) == ["sample"]
    made = api.post(address, new).json()
    assert Change.objects.first().subject_name == "Seal life: reliability at 400 hours ≥ 90%"
    judged()
    result = api.get(f"{address}{made['id']}/result/").json()
    fit = fit_life(map(float, LIVES.split()), [True] * 10, model="weibull")
    assert (result["status"], result["lower_limit"]) == (
        "on_course",
        pytest.approx(fit.reliability_lower(400)),
    )
    export = api.get("/api/v1/exports/life-requirements.csv")
    (row,) = csv.DictReader(export.getvalue().decode("utf-8-sig").splitlines())
    assert (row["status"], row["product"]) == ("on_course", "Pump")


def test_the_form_asks_for_a_share_and_a_time(client_of, manager, pump, make_sample, judged):
    pages, sample = client_of(manager), make_sample(LIVES)
    typed = {"sample": sample.pk, "measure": "life", "share": "99", "time": "1 500"}
    address = f"/products/{pump.pk}/requirements/new/"
    assert "Enter a share" in pages.post(address, typed | {"share": ""}).text
    assert "B1 life ≥ 1,500 hours" in pages.post(address, typed, follow=True).text
    edit = f"/requirements/{Requirement.objects.get().pk}/edit/"
    assert 'value="99%"' in pages.get(edit).text
    pages.post(edit, typed | {"measure": "reliability", "version": 1})
    assert Requirement.objects.values_list("at", "required").get() == (1500, 0.99)
    judged()
    assert "Falls short" in pages.get(sample.get_absolute_url()).text


def test_a_report_keeps_it_and_the_history_restores_it(pages, program, pump, make_sample, require, judged):
    requirement = require(make_sample(LIVES, finished=True), 300)
    sentence = judged()[0]["sentence"]
    report = pages.post(f"/programs/{program.pk}/reports/", {"name": "Review"}).url
    pages.post(f"/requirements/{requirement.pk}/delete/")
    assert requirements_by_product([pump.pk]) == {}
    assert sentence in pages.get(report).text
    restore = f"/requirements/{requirement.pk}/restore/"
    assert restore in pages.get(f"/products/{pump.pk}/history/").text
    pages.post(restore)
    assert judged()[0]["sentence"] == sentence


def test_reporting_tools_get_the_status_that_pages_lead_with(make_sample, require, pump, api):
    def overall():
        (row,) = csv.DictReader(api.get("/api/v1/exports/products.csv").getvalue().decode().splitlines())
        answer = api.get(f"/api/v1/products/{pump.pk}/assessment/").json()
        assert row["overall status"] == (answer["overall_status"] or "")
        return answer["overall_status"], answer["status"]

    sample = make_sample(LIVES)
    run_pending()
    before, own = overall()
    assert before == own != "short"
    require(sample, 5000)
    assert overall() == (None, own)
    run_pending()
    assert overall() == ("short", own)


def test_the_overview_shows_only_the_limit_that_the_status_rests_on(
    pages, manager, pump, make_sample, require, judged, analysed
):
    require(make_sample("300 520 700 810"), 300)
    later = writes.create(manager, Stage, {"product": pump, "name": "DVT"})
    sample = make_sample("620 810 900 1020 " + "1100+ " * 40, stage=later)
    used, own = judged()[0]["shown"]["limit"], analysed(sample)["charted"]["shown"]["limit"]
    assert used != f"{own} hours"
    page = pages.get(pump.get_absolute_url()).text
    assert used in page
    assert f"{own} hours" not in page
    # With another token, the card would be fetched again at every poll.
    assert pages.get(f"/products/{pump.pk}/samples/state/").json()["token"] in page
