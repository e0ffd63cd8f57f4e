import errno
import sqlite3
from contextlib import closing

import psycopg
import pytest
from django.db import connection

from reltrack.operations.outages import BUSY, DISK_FULL, outage_behind


def sqlite_error(connection, sql):
    with pytest.raises(sqlite3.OperationalError) as raised:
        connection.execute(sql)
    return raised.value


def test_sqlites_own_errors_are_told_apart(tmp_path):
    with (
        closing(sqlite3.connect(tmp_path / "db")) as one,
        closing(sqlite3.connect(tmp_path / "db", 0)) as other,
    ):
        one.executescript("CREATE TABLE t (x); PRAGMA max_page_count = 2")
        assert outage_behind(sqlite_error(one, "INSERT INTO t VALUES (zeroblob(99999))")) is DISK_FULL
        assert outage_behind(sqlite_error(one, "SELECT * FROM misspelt")) is None
        one.executescript("BEGIN IMMEDIATE")
        assert outage_behind(sqlite_error(other, "BEGIN IMMEDIATE")) is BUSY


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (psycopg.errors.DiskFull(), 507),
        (OSError(errno.ENOSPC, "No space left on device"), 507),
        (psycopg.errors.AdminShutdown(), 503),
        (psycopg.errors.LockNotAvailable(), 503),
        (psycopg.errors.TooManyConnections(), 503),
        (psycopg.OperationalError("connection to db.internal failed"), 503),
        (psycopg.errors.DeadlockDetected(), 500),
        (KeyError("db.internal"), 500),
    ],
)
def test_pages_and_the_api_answer_even_if_the_session_cannot_be_read(pages, api, error, status):
    def fail(*_):
        raise RuntimeError from error

    pages.raise_request_exception = api.raise_request_exception = False
    with connection.execute_wrapper(fail):
        page, answer = pages.get("/"), api.get("/api/v1/products/")
    assert (page.status_code, answer.status_code) == (status, status)
    assert "db.internal" not in page.text + answer.text
    if status != 500:
        assert answer.json()["detail"] in page.text
        assert answer.headers["Retry-After"] == "10"
