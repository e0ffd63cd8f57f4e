from datetime import timedelta

import pytest
from django.utils import timezone

from reltrack.assessments.models import Assessment
from reltrack.imports.models import Import
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Change, Stage
from reltrack.programs.models.source import Source
from reltrack.reports.freezing import freeze
from reltrack.results.catch_up import catch_up
from reltrack.systems.models import System

TODAY = timezone.localdate


@pytest.fixture
def news(api, program):
    def read(**query):
        answer = api.get(f"/api/v1/programs/{program.pk}/dashboard/", query).json()
        return [(each["kind"], each["name"], each["text"]) for each in answer["changes"]]

    return read


def test_statuses_and_limits_are_ranked_and_small_moves_left_out(
    manager, program, make_product, record, news, pages
):
    rose, fell, moved, still = (
        make_product([(size, 0)], name=name, requirement=requirement)
        for name, size, requirement in [("R", 10, 0.9), ("F", 30, 0.9), ("M", 10, 0.99), ("S", 100, 0.9)]
    )
    freeze(manager, program, "Design review")
    assert news() == []
    record(rose, 12)
    record(fell, 10, 10)
    record(moved, 10)
    record(still, 1)
    freeze(manager, fell, "A product's report is no review of the program")
    # With no failure the limit is 0.1 ** (1 / trials).
    assert news() == [
        (
            "status_fell",
            "F",
            "Went from “On course” to “Falls short”. Its lower limit fell from 92.6% to 64.1%.",
        ),
        (
            "status_rose",
            "R",
            "Went from “Not shown yet” to “On course”. Its lower limit rose from 79.4% to 90.0%.",
        ),
        ("limit_rose", "M", "Its lower limit rose from 79.4% to 89.1%."),
    ]
    assert all(text in pages.get(f"/programs/{program.pk}/").text for text in ("Design review", "to 89.1%"))
    assert "to 89.1%" in freeze(manager, program, "Next review").html
    assert news() == []


def test_a_systems_status_is_compared_with_the_report(manager, program, make_product, record, news, pages):
    part = make_product([(30, 0)], name="Valve")
    values = {"program": program, "name": "Stack", "kind": "pass_fail", "requirement": 0.9}
    system = writes.create(manager, System, values | {"parts": [{"product": part.pk, "quantity": 1}]})
    run_pending()
    freeze(manager, program, "Design review")
    assert news() == []
    record(part, 10, 10)
    assert news()[0] == ("status_fell", "Stack", "Went from “On course” to “Falls short”.")
    assert f'{system.get_absolute_url()}">Stack</a> Went from' in pages.get(f"/programs/{program.pk}/").text
    assert "Stack" not in [name for _, name, _ in news(since=TODAY())]
    assert "<b>Stack</b> Went from" in freeze(manager, program, "Next review").html
    assert news() == []


def test_a_chosen_date(make_product, record, news, api, pages, program):
    product = make_product([(10, 0)], requirement=0.99)
    Change.objects.update(at=timezone.now() - timedelta(days=10))
    record(product, 10)
    assert [text for *_, text in news(since=TODAY() - timedelta(5))] == [
        "Its lower limit rose from 79.4% to 89.1%."
    ]
    assert [text for *_, text in news(since=TODAY() - timedelta(15))] == ["First results: “Not shown yet”."]
    for bad in ("soon", "0001-01-01", TODAY() + timedelta(1)):
        assert api.get(f"/api/v1/programs/{program.pk}/dashboard/?since={bad}").status_code == 400
        assert "errorlist" in pages.get(f"/programs/{program.pk}/?since={bad}").text


def test_an_upgrade_is_no_change(manager, program, product, record, news):
    freeze(manager, program, "Review")
    stored = product.assessment
    stored.result |= {"software_version": "0.0.1", "status": "short"}
    stored.result["headline"]["lower_limit"] = 0.1
    stored.save()
    catch_up()
    run_pending()
    assert Assessment.objects.latest("pk").digest["status"] == "not_shown_yet"
    assert news() == []
    writes.update(manager, product, {"description": "Edited after the upgrade"})
    run_pending()
    assert news() == []


def test_new_returned_and_overdue_modes(manager, program, make_product, record, news):
    product = make_product([(1000, 0)])
    record(product, 1, 1, "Leak")
    record(product, 1, 1, "Jam")
    later = writes.create(manager, Stage, {"product": product, "name": "B"})
    writes.update(manager, product.problems.get(failure_mode="Leak"), {"fixed_in": later})
    writes.update(
        manager, product.problems.get(failure_mode="Jam"), {"due": TODAY() - timedelta(2), "owner": manager}
    )
    run_pending()
    freeze(manager, program, "Review")
    record(product, 1000, 1, "Leak")
    record(product, 1, 1, "Crack")
    jam = f"“Jam” (manager, due {TODAY() - timedelta(2)})."
    assert [text for kind, _, text in news() if "limit" not in kind] == [
        "Back after its fix: “Leak”.",
        "New failure mode: “Crack”.",
        f"Still overdue: {jam}",
    ]
    assert f"Overdue: {jam}" in [text for *_, text in news(since=TODAY() - timedelta(5))]


def test_each_source_is_judged_by_its_own_rhythm(manager, program, product, news):
    for name, days_ago in {
        "Daily": [5, 6, 7, 8],
        "Weekdays": [3, 4, 5, 6, 7, 10],
        "Weekly": [9, 16, 23],
        "Weekly, stopped": [20, 27, 34],
        "Too few": [100, 101, 101],
    }.items():
        source = Source.objects.create(product=product, name=name, name_key=name)
        for days in days_ago:
            sent_at = timezone.now() - timedelta(days)
            Import.objects.create(product=product, source=source, status="stored", sent_at=sent_at)
    assert sorted(text for kind, _, text in news() if kind == "source_quiet") == [
        "“Daily” has sent nothing for 5 days; every day is usual.",
        "“Weekly, stopped” has sent nothing for 20 days; every 7 days is usual.",
    ]
