"""Many clients at once, on SQLite and on PostgreSQL with two workers."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.ledger import Ledger, new_rows
from tests.support.rig import running_rig

CLIENTS = 8
STAGES = "ABC"


@pytest.fixture(scope="module", params=["embedded", "team"])
def rig(request, tmp_path_factory):
    with running_rig(tmp_path_factory.mktemp(request.param), request.param, workers=2) as running:
        yield running


def all_at_once(client):
    start = threading.Barrier(CLIENTS)

    def run(number):
        start.wait()
        return client(number)

    with ThreadPoolExecutor(CLIENTS) as pool:
        return list(pool.map(run, range(CLIENTS)))


def test_clients_write_import_undo_and_reorder_the_same_products(rig):
    products = [Ledger(rig, STAGES), Ledger(rig, STAGES)]

    def client(number):
        chance, own_imports = random.Random(number), []
        for action in [
            "import",
            *chance.sample(["write"] * 6 + ["import", "reorder"] * 3 + ["undo"], 13),
            "undo",
        ]:
            books = chance.choice(products)
            if action == "write":
                books.write(chance.choice(STAGES))
            elif action == "import":
                own_imports.append((books, books.upload(new_rows(6, STAGES)).json()["id"]))
            elif action == "undo":
                books, upload = own_imports.pop(0)
                books.undo(upload)
            else:
                stage = books.stages[chance.choice(STAGES)]
                moved = books.request("PATCH", f"stages/{stage}/", json={"position": chance.randint(1, 3)})
                assert moved.status_code == 200, moved.text

    all_at_once(client)
    assert sum(len(books.rows) for books in products) == CLIENTS * (6 + 2 * 6)
    for books in products:
        books.check()
    assert not any("Traceback" in process.output for process in rig.processes)


def test_one_file_sent_by_all_at_once_is_stored_once_and_undone_once(rig):
    books, rows = Ledger(rig), new_rows(30, "ABC")
    books.write()
    answers = all_at_once(lambda _: books.upload(rows, expect=[200, 201]).status_code)
    assert sorted(answers) == [200] * (CLIENTS - 1) + [201]
    books.check()
    upload, _ = books.imports.popitem()
    answers = all_at_once(lambda _: books.request("POST", f"imports/{upload}/undo/").status_code)
    assert sorted(answers) == [200] + [409] * (CLIENTS - 1)
    books.rows -= set(rows)
    books.check()


def test_a_burst_of_writes_makes_few_recomputations(rig):
    books = Ledger(rig)
    rig.fresh_assessment(books.product)
    earlier = len(rig.gates.visitors("assessment", books.product))
    started = time.monotonic()
    all_at_once(lambda _: [books.write() for _ in range(15)])
    seconds = time.monotonic() - started
    books.check()
    runs = len(rig.gates.visitors("assessment", books.product)) - earlier
    print(f"{runs} recomputations for {len(books.rows)} writes in {seconds:.1f} s")
    # A burst that lasts is still assessed about once a second, so a slower machine is allowed more.
    assert runs <= min(6 + 2 * seconds, len(books.rows) / 2)
