import threading

import pytest
from django.db import connection

from reltrack.imports import lifecycle
from reltrack.jobs.dispatcher import run_pending
from tests.imports.conftest import as_file
from tests.imports.test_sources import FEED, SHEET, counts

DAY = counts("A,25,1")


@pytest.fixture
def post(api, empty):
    def send(key, content=DAY, by=api, **options):
        data = {"file": as_file(content)} | options
        return by.post(f"/api/v1/products/{empty.pk}/imports/", data, "multipart", HTTP_IDEMPOTENCY_KEY=key)

    return send


def test_a_retry_gets_the_first_answer(post, totals):
    first, retry = post("mon", **FEED), post("mon", source="Line 1")
    assert (retry.status_code, retry.json(), retry["Location"]) == (201, first.json(), first["Location"])
    post("tue", **FEED)
    post("mon", source="Line 2", mode="add")
    assert totals() == {"A": (75, 3)}


@pytest.mark.parametrize("other", [{"content": counts("A,9,0")}, {"trial": "row"}])
def test_a_key_is_for_one_upload(post, totals, other):
    post("mon", **FEED)
    refusal = post("mon", **FEED, **other)
    assert (refusal.status_code, totals()) == (400, {"A": (25, 1)})
    assert "Idempotency-Key was already used" in refusal.json()["detail"]


def test_a_request_that_stores_nothing_keeps_its_key(post, totals):
    assert post("k", counts("A,1,2"), **FEED).status_code == 400
    assert post("k", source="Line 1").status_code == 409
    assert post("k", dry_run=True, **FEED).status_code == 200
    assert post("k", counts("A,1,2"), background=True, **FEED).status_code == 202
    run_pending()
    assert len({post("k", background=True, **FEED).json()["id"] for _ in range(2)}) == 1
    run_pending()
    assert totals() == {"A": (25, 1)}


def test_a_late_retry_does_not_bring_back_an_old_sheet(post, undo, totals):
    post("1", **SHEET)
    assert post("2", **SHEET).json()["status"] == "nothing_new"
    newer = post("3", counts("A,40,2"), **SHEET)
    post("2", **SHEET)
    assert totals() == {"A": (40, 2)}
    undo(newer.json())
    assert post("3", counts("A,40,2"), **SHEET).json()["status"] == "undone"
    assert totals() == {"A": (25, 1)}


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("options", [FEED, SHEET])
def test_racing_requests_store_once_and_get_one_answer(post, api_of, manager, totals, monkeypatch, options):
    all_planned, writing = threading.Barrier(3, timeout=60), lifecycle.writing
    monkeypatch.setattr(lifecycle, "writing", lambda *args: (all_planned.wait(), writing(*args))[1])
    answers = []

    def race(client):
        response = post("k", by=client, **options)
        answers.append((response.status_code, response.json()["id"]))
        connection.close()

    threads = [threading.Thread(target=race, args=[api_of(manager)]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == [(201, answers[0][1])] * 3
    assert totals() == {"A": (25, 1)}
