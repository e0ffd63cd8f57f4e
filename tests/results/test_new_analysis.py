"""The toy analysis is added as any other is: to the installed apps, and to the routes."""

import runpy
from importlib import import_module
from types import ModuleType

import pytest
from django.apps import apps
from django.db import connection
from django.test import modify_settings, override_settings
from django.urls import include, path

from reltrack import urls
from reltrack.assessments.models import Assessment
from reltrack.assessments.tasks import recompute
from reltrack.exports.tables import TABLES
from reltrack.jobs.dispatcher import run_pending
from reltrack.jobs.models import Job
from reltrack.programs import writes
from reltrack.programs.models import Outcome
from reltrack.reports.freezing import freeze
from reltrack.results import events
from reltrack.results.analyses import ANALYSES
from reltrack.results.catch_up import catch_up
from reltrack.results.recomputation import RECOMPUTATIONS

TOY = "tests.results.toy"


@pytest.fixture(scope="module")
def toy(django_db_setup, django_db_blocker):
    lists = [(each, each[:]) for each in (ANALYSES, TABLES, RECOMPUTATIONS, writes.REQUEST_RESULTS)]
    routes = ModuleType("routes")
    with modify_settings(INSTALLED_APPS={"append": TOY}), override_settings(ROOT_URLCONF=routes):
        exports = runpy.run_path(import_module("reltrack.exports.urls").__file__)[
            "urlpatterns"
        ]  # As at a start.
        routes.urlpatterns = [*urls.urlpatterns, *exports, path("", include(f"{TOY}.urls"))]
        models = list(apps.get_app_config("toy").get_models())
        with django_db_blocker.unblock(), connection.schema_editor() as editor:
            for model in models:
                editor.create_model(model)
        yield import_module(f"{TOY}.tasks")
        with django_db_blocker.unblock(), connection.schema_editor() as editor:
            for model in reversed(models):
                editor.delete_model(model)
    for each, before in lists:
        each[:] = before


@pytest.fixture
def parts(toy, make_product):
    return make_product([(10, 1)]), make_product([(10, 2)])


@pytest.fixture
def pair(toy, parts, manager, program):
    pair = writes.create(manager, toy.Pair, {"program": program})
    pair.parts.set(parts)
    run_pending()
    return pair


@pytest.fixture
def seen(toy, pair):
    """Whether the pair's result is stale, and its figure."""

    def read():
        fresh = toy.pair_tallying.subjects().get()
        return toy.pair_tallying.freshness(fresh)["stale"], fresh.tally.result["failures"]

    return read


@pytest.fixture
def heard():
    news = []
    events.LISTENERS.append(news.append)
    yield news
    events.LISTENERS.remove(news.append)


def fail(product, failures=1):
    writes.create(None, Outcome, {"stage": product.stages.get(), "trials": failures, "failures": failures})


def test_it_gets_its_job_tab_export_and_report_section(toy, product, manager, pages, api):
    page = f"/products/{product.pk}/tally/"
    assert pages.get(page).json()["failures"] == 16
    writes.create(manager, Outcome, {"stage": product.stages.last(), "trials": 1, "failures": 1})
    assert pages.get(page).json()["stale"]
    assert "Tally: 17" in freeze(manager, product, "Review").html
    assert api.get("/api/v1/exports/tallies.csv").getvalue().split()[-1] == b"17"
    overview = pages.get(f"/products/{product.pk}/").text
    assert "exports/tallies.xlsx" in overview
    assert f'href="{page}">Tally<' in pages.get(f"/products/{product.pk}/comparisons/").text


def test_a_result_of_two_products_is_stale_until_it_follows_either(parts, seen, make_product):
    assert seen() == (False, 3)
    for total, part in enumerate(parts, start=3):
        fail(part)
        assert seen() == (True, total)
        run_pending()
        assert seen() == (False, total + 1)
    fail(make_product([(5, 0)]))
    assert seen() == (False, 5)


def test_it_never_reads_a_part_whose_assessment_is_stale(toy, parts, pair, seen):
    for part in parts:
        fail(part)
    recompute.work(parts[0].pk)
    toy.pair_tallying.work(pair.pk)
    assert seen() == (True, 3)
    run_pending()
    assert seen() == (False, 5)


def test_it_follows_its_own_settings_and_the_loss_of_a_part(manager, parts, pair, seen):
    writes.update(manager, pair, {"factor": 10})
    assert seen() == (True, 3)
    run_pending()
    assert seen() == (False, 30)
    pair.parts.remove(parts[0])
    assert seen() == (True, 30)
    catch_up()
    run_pending()
    assert seen() == (False, 20)
    writes.delete(manager, parts[1])
    run_pending()
    assert seen() == (False, 0)


def test_a_parts_failure_is_its_error_and_is_told_once(toy, parts, pair, heard, monkeypatch):
    monkeypatch.setattr("reltrack.assessments.tasks.assess", lambda *_: int("x"))
    fail(parts[1])
    for _ in range(2):
        Job.objects.update(due_at="2000-01-01T00:00Z")
        run_pending()
    error = toy.pair_tallying.freshness(pair)["error"]
    assert "invalid literal" in error
    assert recompute.jobs().get().failures == 2
    assert [each for each in heard if isinstance(each, events.Failed)] == [
        events.Failed(recompute.name, parts[1].pk, error)
    ]


@pytest.mark.parametrize("changed_too", [False, True])
def test_a_listener_can_tell_an_upgrade_from_a_change(parts, pair, heard, changed_too):
    for old in Assessment.objects.all():
        Assessment.objects.filter(pk=old.pk).update(result=old.result | {"software_version": "0.0.1"})
    if changed_too:
        fail(parts[0])
    catch_up()
    catch_up()  # As a second server would.
    run_pending()
    assert parts[0].changes.filter(action="reassessed").count() == 1
    assert len(heard) == 9  # An assessment, a fit, a review and a tally of each part, and the pair's.
    assert {each.subject for each in heard if not each.by_upgrade} == (
        {parts[0], pair} if changed_too else set()
    )
    (of_pair,) = (each for each in heard if each.subject == pair)
    assert (of_pair.previous.result, of_pair.current.result) == (
        {"failures": 3},
        {"failures": 3 + changed_too},
    )
