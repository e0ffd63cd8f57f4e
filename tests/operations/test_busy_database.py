"""SQLite has one writer. A request waits its turn behind short writes, and gives up behind a long one."""

import sqlite3
import threading
import time
from contextlib import closing, contextmanager

import pytest
from django.db import connection

from reltrack import database
from reltrack.programs.models import Outcome

PATIENCE = 1

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL keeps a queue of its own"),
]


@contextmanager
def another_writer(*, commits, seconds):
    holding, over = threading.Event(), threading.Event()

    def write():
        with closing(sqlite3.connect(connection.settings_dict["NAME"], isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            holding.set()
            end = time.monotonic() + seconds
            while time.monotonic() < end and not over.wait(0.1):
                other.execute("UPDATE programs_program SET description = random()")
                if commits:
                    other.execute("COMMIT")
                    other.execute("BEGIN IMMEDIATE")

    writer = threading.Thread(target=write)
    writer.start()
    holding.wait()
    try:
        yield
    finally:
        over.set()
        writer.join()


@pytest.mark.parametrize(("commits", "seconds", "status"), [(True, 1.5 * PATIENCE, 201), (False, 60, 503)])
def test_only_a_long_write_turns_a_request_away(make_product, api, monkeypatch, commits, seconds, status):
    monkeypatch.setattr(database, "REQUEST_WAIT_SECONDS", PATIENCE)
    monkeypatch.setattr(database, "_thread", threading.local())
    monkeypatch.setattr(database, "_busy_until", {})
    api.raise_request_exception = False
    record = {"stage": make_product([(10, 1)]).stages.get().pk, "trials": 1, "failures": 0}
    assert api.post("/api/v1/outcomes/", record).status_code == 201
    with another_writer(commits=commits, seconds=seconds):
        assert api.post("/api/v1/outcomes/", record).status_code == status
    assert Outcome.objects.count() == 2 + (status == 201)
