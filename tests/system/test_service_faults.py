"""Faults of Redis and PostgreSQL, which only team mode has."""

import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import redis
from celery import Celery

from tests.support.ledger import Ledger, new_rows
from tests.support.processes import wait_for
from tests.support.rig import running_rig

RECOMPUTE = "reltrack.assessments.tasks.recompute"


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with running_rig(tmp_path_factory.mktemp("team"), "team") as running:
        yield running


@pytest.fixture
def books(rig):
    ledger = Ledger(rig)
    ledger.write()
    ledger.check()
    return ledger


@pytest.fixture
def queues(rig):
    with closing(redis.Redis.from_url(rig.redis.url)) as client:
        yield client


def work_without_redis(rig, books):
    for act in (books.write, lambda: books.upload(new_rows(20)), books.write):
        started = time.monotonic()
        act()
        assert time.monotonic() - started < 5
    assert "Redis does not answer." in rig.status_page()
    assert rig.session.get(f"{rig.url}/healthz").status_code == 200
    assert books.assessment()["stale"]
    books.check_records()


def send_by_hand(rig, products):
    with Celery(broker=rig.redis.url, set_as_current=False) as sender:
        for product in products:
            sender.send_task(RECOMPUTE, [product], queue="assessments", ignore_result=True)


def test_redis_stopped(rig, books):
    rig.redis.close()
    try:
        work_without_redis(rig, books)
    finally:
        rig.redis.start()
    books.check()


def test_redis_frozen(rig, books):
    rig.redis.process.signal(signal.SIGSTOP)
    try:
        work_without_redis(rig, books)
    finally:
        rig.redis.process.signal(signal.SIGCONT)
    books.check()


def test_redis_flushed_while_it_holds_the_message(rig, books, queues):
    rig.workers.pop().kill()
    try:
        books.write()
        wait_for(lambda: queues.llen("assessments"), "the message")
        assert "No worker answers for: assessments, imports, analyses." in rig.status_page()
        queues.flushall()
        wait_for(lambda: queues.llen("assessments"), "another message")
    finally:
        rig.add_worker()
    books.check()


def test_redis_flushed_under_a_running_worker(rig, books, queues):
    queues.flushall()
    books.write()
    books.check()
    wait_for(lambda: "Everything is working." in rig.status_page(), "a clean status page")


def test_messages_doubled_and_out_of_order(rig, books, queues):
    other = Ledger(rig)
    earlier = len(rig.gates.visitors("assessment", books.product))
    with rig.gates.shut("assessment", books.product):
        books.write()
        rig.wait_at("assessment", books.product, earlier + 1)
        books.write("A")
        other.write()
        messages = [books.product, other.product, 10**9] * 10
        random.Random(7).shuffle(messages)
        send_by_hand(rig, messages)
        wait_for(lambda: not queues.llen("assessments"), "the messages to be taken")
        other.check()
    books.check()
    send_by_hand(rig, messages)
    wait_for(lambda: not queues.llen("assessments"), "the late messages to be taken")
    books.check()
    assert len(rig.gates.visitors("assessment", books.product)) == earlier + 2


def test_a_long_import_holds_up_no_other_products_assessment(rig, books):
    """It locks its product's job, here one that is due and has messages on their way."""
    other = Ledger(rig)
    with ThreadPoolExecutor() as pool:
        with rig.gates.shut("import", books.product):
            rig.workers[0].signal(signal.SIGSTOP)
            try:
                books.write()
                upload = pool.submit(books.upload, new_rows(20))
                rig.wait_at("import", books.product)
                send_by_hand(rig, [books.product] * 4)
            finally:
                rig.workers[0].signal(signal.SIGCONT)
            other.write()
            other.check()
        upload.result()
    books.check()


def test_postgresql_crashes_during_an_import_and_a_recomputation(rig, books):
    importer, rows = Ledger(rig), new_rows(100)
    importer.write()
    importer.check()
    earlier = len(rig.gates.visitors("assessment", books.product))
    with ThreadPoolExecutor() as pool:
        with rig.gates.shut("assessment", books.product), rig.gates.shut("import", importer.product):
            books.write()
            rig.wait_at("assessment", books.product, earlier + 1)
            upload = pool.submit(importer.upload, rows, expect=[503])
            rig.wait_at("import", importer.product)
            rig.postgres.stop()
        try:
            assert "database is not available" in upload.result().json()["detail"]
            books.write(expect=503)
            page = rig.session.get(f"{rig.url}/products/{books.product}/")
            assert page.status_code == 503
            assert "<h1>The database is not available</h1>" in page.text
            assert rig.session.get(f"{rig.url}/healthz").status_code == 503
        finally:
            rig.postgres.start()
    books.check()
    importer.check()
    importer.upload(rows)
    importer.check()
