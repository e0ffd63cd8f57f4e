"""Faults of the server and of computations, in both modes."""

import os
import resource
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests

from tests.support.ledger import Ledger, new_rows
from tests.support.processes import accepts_connections, wait_for
from tests.support.rig import running_rig


@pytest.fixture(scope="module", params=["embedded", "team"])
def rig(request, tmp_path_factory):
    with running_rig(tmp_path_factory.mktemp(request.param), request.param) as running:
        yield running


def test_a_server_killed_during_an_import_keeps_none_of_it_and_all_that_came_before(rig):
    books, rows = Ledger(rig), new_rows(200, "ABC")
    books.write()
    with ThreadPoolExecutor() as pool, rig.gates.shut("import", books.product):
        upload = pool.submit(books.upload, rows)
        assert rig.wait_at("import", books.product) == rig.server.popen.pid
        books.check_records()
        rig.server.kill()
        assert isinstance(upload.exception(), requests.ConnectionError)
    rig.serve()
    books.check()
    assert len(books.listed("stages")) == 2
    books.upload(rows)
    books.check()


def test_an_accepted_import_is_finished_after_its_process_is_killed(rig):
    books = Ledger(rig)
    with rig.gates.shut("import", books.product):
        upload = books.upload(new_rows(200), expect=[202], background=True).json()["id"]
        importer = rig.wait_at("import", books.product)
        assert books.listed("outcomes") == []
        kill_and_replace(rig, importer)
    wait_for(lambda: rig.api("GET", f"imports/{upload}/")["status"] == "stored", "the import")
    books.check()


def test_a_recomputation_is_done_again_after_its_process_is_killed(rig):
    books = Ledger(rig)
    rig.fresh_assessment(books.product)
    earlier = len(rig.gates.visitors("assessment", books.product))
    with rig.gates.shut("assessment", books.product):
        books.write()
        computer = rig.wait_at("assessment", books.product, earlier + 1)
        assert books.assessment()["stale"]
        kill_and_replace(rig, computer, whole_worker=True)
        assert rig.wait_at("assessment", books.product, earlier + 2) != computer
    books.check()


def kill_and_replace(rig, pid, whole_worker=False):
    """Without `whole_worker`, only one process of a worker's pool dies, as when memory runs out."""
    if not rig.workers:
        assert pid == rig.server.popen.pid
        rig.server.kill()
        rig.serve()
        return
    assert os.getpgid(pid) == rig.workers[0].popen.pid
    if whole_worker:
        rig.workers.pop().kill()
        rig.add_worker()
    else:
        os.kill(pid, signal.SIGKILL)


def test_a_product_that_keeps_failing_says_so_harms_no_other_and_recovers(rig):
    broken, other = Ledger(rig), Ledger(rig)
    rig.fresh_assessment(broken.product)
    earlier = len(rig.gates.visitors("assessment", broken.product))
    with rig.gates.shut("assessment", broken.product, "fail"):
        broken.write()
        rig.wait_at("assessment", broken.product, earlier + 2)
        shown = broken.assessment()
        assert shown["stale"]
        assert "ArithmeticError" in shown["error"]
        assert "1 job has failed in the assessments queue." in rig.status_page()
        other.write()
        other.check()
    broken.check()


def test_a_very_slow_product_takes_one_slot_and_its_old_result_is_not_final(rig):
    slow, other = Ledger(rig), Ledger(rig)
    rig.fresh_assessment(slow.product)
    earlier = len(rig.gates.visitors("assessment", slow.product))
    with rig.gates.shut("assessment", slow.product):
        slow.write()
        rig.wait_at("assessment", slow.product, earlier + 1)
        for _ in range(5):
            slow.write()
            other.write()
            other.check()
        assert slow.assessment()["stale"]
        assert len(rig.gates.visitors("assessment", slow.product)) == earlier + 1
    slow.check()


def test_idle_connections_of_many_browsers_keep_nobody_out(rig):
    with ExitStack() as stack:
        for _ in range(150):
            stack.enter_context(socket.create_connection(("127.0.0.1", rig.port)))
        assert Ledger(rig).write().status_code == 201
        assert "connection limit" not in rig.server.output


def test_sigterm_lets_a_request_finish_and_then_stops_the_server(rig):
    books = Ledger(rig)
    with ThreadPoolExecutor() as pool:
        with rig.gates.shut("import", books.product):
            upload = pool.submit(books.upload, new_rows(20))
            rig.wait_at("import", books.product)
            rig.server.popen.terminate()
            wait_for(lambda: not accepts_connections(rig.port), "the server to stop listening")
        assert upload.result().status_code == 201
    assert rig.server.popen.wait(60) == 0
    rig.serve()
    books.check()


@pytest.mark.parametrize("rig", ["embedded"], indirect=True)
@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_full_disk_refuses_writes_plainly_and_loses_nothing(rig):
    """A limit on the size of the server's files stands in for the disk."""
    books, rows = Ledger(rig), new_rows(400)
    books.write()
    books.check()
    pid = rig.server.popen.pid
    usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    with ThreadPoolExecutor() as pool:
        with rig.gates.shut("import", books.product):
            upload = pool.submit(books.upload, rows, expect=[507])
            rig.wait_at("import", books.product)
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (1000, usual[1]))
        try:
            assert "probably full" in upload.result().json()["detail"]
            books.write(expect=507)
            books.check()
        finally:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
    books.upload(rows)
    books.write()
    books.check()


def test_during_a_long_import_reading_goes_on_and_waiting_writers_are_turned_away(rig):
    books = Ledger(rig)
    program = rig.api("GET", f"products/{books.product}/")["program"]
    stages, pages = books.listed("stages"), ("healthz", f"programs/{program}/", f"products/{books.product}/")
    for page in pages:  # A page's first rendering is slow.
        rig.session.get(f"{rig.url}/{page}", timeout=120)
    for stage in stages:  # So that the page has a comparison to ask for.
        books.write(stage["name"])
    rig.fresh_assessment(books.product)
    record = {"stage": stages[0]["id"], "trials": 1, "failures": 0}
    with ThreadPoolExecutor(21) as pool, rig.gates.shut("import", books.product):
        upload = pool.submit(books.upload, new_rows(200))
        rig.wait_at("import", books.product)
        writers = [pool.submit(books.request, "POST", "outcomes/", json=record) for _ in range(20)]
        for page in pages:
            assert rig.session.get(f"{rig.url}/{page}", timeout=120).status_code == 200
        assert not any(writer.done() for writer in writers)
        answers = [writer.result() for writer in writers]
        assert {(each.status_code, each.headers["Retry-After"]) for each in answers} == {(503, "10")}
        assert "so yours was not" in answers[0].json()["detail"]
        if rig.workers:  # PostgreSQL locks only the product.
            other = rig.create("products", program=program, name="Beside it", kind="pass_fail")
            rig.api("PATCH", f"products/{other}/", json={"name": "Renamed"})
            rig.api("PATCH", f"programs/{program}/", json={"description": "Edited meanwhile"})
            rig.create("outcomes", **record | {"stage": rig.create("stages", product=other, name="A")})
            assert rig.fresh_assessment(other)["lower_limit"] > 0
        rig.gates.open("import", books.product)
        upload.result()
    books.write()
    books.check()
