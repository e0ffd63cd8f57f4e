import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from scipy import stats

from estimation.difference import difference_lower_limit
from reltrack.assessments.tasks import recompute
from reltrack.comparisons import cache, stage_by_stage, tasks, wording
from reltrack.comparisons.display import render_for_report
from reltrack.comparisons.models import Limit
from reltrack.comparisons.stage_by_stage import is_pending, request_for, stage_comparisons
from reltrack.database import snapshot
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage


def url(product, part=""):
    return f"/api/v1/products/{product.pk}/comparisons/{part}"


@pytest.fixture
def ask(api):
    """Ask, run the tasks, and ask again."""

    def answer(product, part="", **query):
        run_pending()
        api.get(url(product, part), query)
        run_pending()
        return api.get(url(product, part), query).json()

    return answer


@pytest.fixture
def uncompared(make_product):
    """A product whose comparisons nobody has asked for."""

    def make(*arguments, **settings):
        product = make_product(*arguments, **settings)
        Limit.objects.all().delete()
        return product

    return make


@pytest.fixture
def computed(monkeypatch):
    """The inputs of every limit that is computed."""
    calls = []

    def spy(*counts, confidence):
        calls.append(counts)
        return difference_lower_limit(*counts, confidence=confidence)

    monkeypatch.setattr(tasks, "difference_lower_limit", spy)
    return calls


def test_each_stage_is_compared_with_the_one_before_that_has_results(make_product, manager, ask):
    product = make_product([(10, 5), (10, 0), (10, 1), (10, 8)], confidence=0.95)
    writes.create(manager, Stage, {"product": product, "name": "Untested", "position": 2})
    worse, unclear, better = ask(product)["comparisons"]
    assert [each["finding"] for each in (worse, unclear, better)] == ["worse", "cannot_tell", "better"]
    assert (better["subject"]["stage"], better["against"]["stage"], better["method"]) == ("B", "A", "fan")
    assert better["summary"] == (
        "“B” is better than “A”: with 95% one-sided confidence, "
        "its reliability is higher by at least 18.3 percentage points."
    )
    assert worse["upper_limit"] == -difference_lower_limit(9, 10, 2, 10, confidence=0.95)
    assert worse["observed"] == pytest.approx(-0.7)
    assert "With 90% confidence in both ends together, the difference" in unclear["summary"]


def test_timed_limits_are_the_f_quantiles(make_product, ask):
    (comparison,) = ask(make_product([(800, 12), (1000, 2)], kind="timed"))["comparisons"]
    assert comparison["lower_limit"] == pytest.approx(1000 / 800 * 12 / 3 * stats.f.ppf(0.1, 24, 6))
    assert comparison["upper_limit"] == pytest.approx(1000 / 800 * 13 / 2 * stats.f.ppf(0.9, 26, 4))
    assert comparison["observed"] == pytest.approx(7.5)
    assert "at least 2.45 times" in comparison["summary"]


def test_timed_stages_without_failures(make_product, ask, pages):
    product = make_product([(100, 1), (100, 0), (100, 0), (100, 9)], kind="timed")
    worse, neither, unbounded = ask(product)["comparisons"]
    assert (worse["finding"], worse["lower_limit"]) == ("worse", 0)
    assert neither["summary"].endswith("Neither has had a failure.")
    assert (unbounded["upper_limit"], unbounded["observed"]) == (None, None)
    assert "unbounded" in pages.get(f"/products/{product.pk}/comparisons/").text


def test_the_melded_limit_and_the_error_rate_are_named(make_product, ask, pages):
    product = make_product([(101, 30), (50, 2)])
    assert ask(product)["comparisons"][0]["method"] == "melded"
    text = pages.get(f"/products/{product.pk}/comparisons/").text
    assert "the melded limit is used" in text
    assert "so up to 20% in all" in text


def test_a_read_only_viewer_gets_pending_then_the_result(uncompared, viewer, api_of, client_of):
    product, api, pages = uncompared([(10, 5), (10, 0)]), api_of(viewer, read_only=True), client_of(viewer)
    answer = api.get(url(product)).json()
    assert (answer["status"], answer["comparisons"][0]["lower_limit"]) == ("pending", None)
    assert {job.queue for job in tasks.compute_limit.jobs()} == {"analyses"}
    page = f"/products/{product.pk}/comparisons/"
    waiting = pages.get(page).context["stages"]["live"]
    assert waiting["busy"]
    assert pages.get(f"{page}state/").json() == waiting
    run_pending()
    assert api.get(url(product)).json()["status"] == "ready"
    landed = pages.get(f"{page}state/").json()
    assert not landed["busy"]
    assert landed["token"] != waiting["token"]


def test_the_chosen_comparison_has_a_state_of_its_own(product, pages):
    first, *_, last = product.stages.all()
    page, query = f"/products/{product.pk}/comparisons/", {"stage": last.pk, "against": first.pk}
    waiting = pages.get(page, query).context["chosen"]["live"]
    assert waiting["busy"]
    assert pages.get(f"{page}state/", query).json() == waiting
    run_pending()
    assert "whether “D” is better or worse than “A”" in pages.get(page, query).text


def test_nothing_is_computed_twice(computed, make_product, ask):
    product, twin = make_product([(10, 5), (12, 1)]), make_product([(10, 5), (12, 1)])
    (forward,) = ask(product)["comparisons"]
    ask(twin)
    first, second = product.stages.all()
    (backward,) = ask(product, "stages/", stage=first.pk, against=second.pk)["comparisons"]
    assert (backward["finding"], backward["upper_limit"]) == ("worse", -forward["lower_limit"])
    assert sorted(computed) == [(5, 10, 11, 12), (11, 12, 5, 10)]


def test_a_write_hides_the_old_result_at_once(make_product, manager, api, ask):
    product = make_product([(10, 5), (10, 0)])
    before = ask(product)["comparisons"][0]
    writes.create(manager, Outcome, {"stage": product.stages.last(), "trials": 5, "failures": 5})
    answer = api.get(url(product)).json()
    assert (answer["status"], answer["comparisons"]) == ("pending", [])
    after = ask(product)["comparisons"][0]
    assert (before["finding"], after["finding"]) == ("better", "cannot_tell")
    writes.update(manager, product, {"confidence": 0.8})
    assert ask(product)["comparisons"][0]["lower_limit"] > after["lower_limit"]


def test_waiting_work_for_superseded_totals_is_withdrawn_unless_shared(uncompared, manager, computed):
    product, twin = uncompared([(10, 5), (10, 0)]), uncompared([(10, 5), (10, 0)])
    computed.clear()
    request_for(product.pk)
    request_for(twin.pk)
    for _ in range(5):
        writes.create(manager, Outcome, {"stage": product.stages.last(), "trials": 1, "failures": 0})
        recompute.work(product.pk)
        request_for(product.pk)
    run_pending()
    assert sorted(computed) == [(5, 10, 10, 10), (5, 10, 15, 15), (10, 10, 5, 10), (15, 15, 5, 10)]


def test_a_failed_computation_is_shown_and_retried(uncompared, ask, pages, monkeypatch):
    product = uncompared([(10, 5), (10, 0)])
    with monkeypatch.context() as broken:
        broken.setattr(tasks, "difference_lower_limit", lambda *_, **__: 1 / 0)
        answer = ask(product)
    assert (answer["status"], answer["comparisons"][0]["finding"]) == ("failed", None)
    assert "ZeroDivisionError" in pages.get(f"/products/{product.pk}/comparisons/").text
    tasks.compute_limit.jobs().update(due_at=timezone.now())
    assert ask(product)["status"] == "ready"


def test_counts_past_the_limit_fail_for_good(make_product, manager, ask):
    product = make_product([(10, 5), (10**9, 0)])
    writes.create(manager, Outcome, {"stage": product.stages.last(), "trials": 1, "failures": 0})
    assert "at most 1,000,000,000" in ask(product)["comparisons"][0]["error"]
    assert not tasks.compute_limit.jobs().exists()


def test_one_request_queues_a_bounded_amount(uncompared, api, monkeypatch):
    product = uncompared([(5, 1), (6, 1), (7, 1), (8, 1), (9, 1)])
    monkeypatch.setattr(stage_by_stage, "MOST_COMPARISONS", 2)
    monkeypatch.setattr(cache, "LONGEST_QUEUE", 4)
    assert api.get(url(product)).json()["omitted"] == 2
    query = {"stage": product.stages.last().pk, "against": product.stages.first().pk}
    assert api.get(url(product, "stages/"), query).json()["status"] == "pending"
    assert tasks.compute_limit.jobs().count() == 4
    run_pending()
    api.get(url(product, "stages/"), query)
    assert tasks.compute_limit.jobs().count() == 2


def test_products_are_compared_in_one_unit_at_the_higher_confidence(make_product, ask):
    hours = make_product([(5, 5), (1000, 2)], kind="timed", confidence=0.8)
    minutes = make_product([(48_000, 12)], kind="timed", time_unit="minutes")
    answer = ask(hours, "products/", against=minutes.pk)
    (forward,), (backward,) = (
        answer["comparisons"],
        ask(minutes, "products/", against=hours.pk)["comparisons"],
    )
    assert forward["confidence"] == backward["confidence"] == 0.9
    assert forward["lower_limit"] == pytest.approx(1000 / 800 * 12 / 3 * stats.f.ppf(0.1, 24, 6))
    assert backward["upper_limit"] == pytest.approx(1 / forward["lower_limit"])
    assert "80% and 90%" in answer["notes"][1]


def test_what_cannot_be_compared_is_refused(make_product, product, outsider, api, pages, ask):
    timed = make_product([(10, 1)], kind="timed")
    cycles = make_product([(10, 1)], kind="timed", time_unit="cycles")
    theirs = Program.objects.get(name="Elsewhere")
    secret = writes.create(outsider, Product, {"program": theirs, "name": "Secret", "kind": "timed"})
    for other, message in [
        (product, "timed one"),
        (cycles, "in cycles"),
        (timed, "another"),
        (secret, "no product"),
    ]:
        response = api.get(url(timed, "products/"), {"against": other.pk})
        assert response.status_code == 400
        assert message in response.json()["against"][0]
        page = pages.get(f"/products/{timed.pk}/comparisons/", {"product-against": other.pk})
        assert "Choose one from the list" in page.text
        assert "Secret" not in page.text
    own = product.stages.first().pk
    for against in (own, timed.stages.get().pk, "x", 10**30):
        assert api.get(url(product, "stages/"), {"stage": own, "against": against}).status_code == 400
    assert ask(product, "products/", against=make_product().pk)["status"] == "no_data"
    assert ask(timed)["status"] == "no_data"


def test_outsiders_see_nothing(product, outsider, api_of, client_of):
    for part in ("", "stages/", "products/"):
        assert api_of(outsider).get(url(product, part)).status_code == 404
    for part in ("", "state/"):
        assert client_of(outsider).get(f"/products/{product.pk}/comparisons/{part}").status_code == 404


def test_the_report_section_only_reads_and_keeps_names_as_text(uncompared, make_product, manager):
    product = uncompared([(10, 5), (10, 0)])
    with snapshot(), CaptureQueriesContext(connection) as queries:
        assert is_pending(stage_comparisons(product))
    assert all(query["sql"].startswith("SELECT") for query in queries)
    writes.update(manager, product.stages.last(), {"name": "<b>B</b>"})
    run_pending()
    request_for(product.pk)
    run_pending()
    content = json.loads(json.dumps(stage_comparisons(Product.objects.get(pk=product.pk)), allow_nan=False))
    assert not is_pending(content)
    assert "“&lt;b&gt;B&lt;/b&gt;” is better" in render_for_report(content)
    assert stage_comparisons(make_product([(10, 1)])) == {}


def test_extreme_times_still_give_a_page(make_product, ask, pages):
    product = make_product([(Decimal("1e-9"), 3), (10**12, 1), (Decimal("1e-9"), 3)], kind="timed")
    assert ask(product)["status"] == "ready"
    assert pages.get(f"/products/{product.pk}/comparisons/").status_code == 200


@pytest.mark.parametrize(
    ("measure", "value", "lower", "upper"),
    [
        ("reliability_difference", 0.12349, "+12.3", "+12.4"),
        ("reliability_difference", -0.12341, "−12.4", "−12.3"),
        ("reliability_difference", 0.0000456, "+0.0045", "+0.0046"),
        ("reliability_difference", -1e-13, "0", "0"),
        ("mtbf_ratio", 2.456, "2.45×", "2.46×"),
        ("mtbf_ratio", 1.00045, "1.0004×", "1.0005×"),
        ("mtbf_ratio", 0.99955, "0.9995×", "0.9996×"),
    ],
)
def test_limits_round_outwards_and_stay_on_their_side_of_no_change(measure, value, lower, upper):
    comparison = {"measure": measure, "lower_limit": value, "upper_limit": value}
    assert (wording.figure(comparison, "lower_limit"), wording.figure(comparison, "upper_limit")) == (
        lower,
        upper,
    )
