"""A real server under load, beside another copy of reltrack on the same data.

    python -m benchmarks.load [--beside FOLDER] [--team] [--products 500] [--only dashboard list]

FOLDER is a checkout of an earlier release, run with its own .venv if it has one. That copy stores the data, and
this one migrates a copy of them. Linux only, for the figures of CPU time and memory.
"""

import argparse
import hashlib
import http.client
import os
import random
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import psycopg

from tests.support.installation import Installation
from tests.support.processes import ROOT
from tests.support.services import Postgres, Redis

CLIENTS = 20
ROUTES = {
    "dashboard page": "/programs/1/",
    "dashboard API": "/api/v1/programs/1/dashboard/",
    "list of a product": "/api/v1/outcomes/?product={product}",
    "list of the program": "/api/v1/outcomes/?program=1",
    "product page": "/products/{product}/",
    "records page": "/products/{product}/records/",
    "assessment API": "/api/v1/products/{product}/assessment/",
}
EXPORTS = {
    "export of 100,000": "/api/v1/exports/outcomes.csv?program=2",
    "whole export": "/api/v1/exports/outcomes.csv?program=1",
}
SAME_BYTES = ("list of a product", "list of the program", *EXPORTS)

Figures = dict[str, float]


class Copy(Installation):
    """The reltrack in one checkout."""

    def __init__(self, checkout: Path, folder: Path, products: int) -> None:
        own = checkout / ".venv/bin/python"
        self.python, self.products = str(own) if own.exists() else sys.executable, products
        self.digests: dict[str, str] = {}
        folder.mkdir()
        environment = {"PYTHONPATH": str(checkout), "PRODUCTS": str(products)}
        environment["RELTRACK_API_RATE_LIMIT"] = "1000000"  # Counted, but never reached.
        super().__init__(folder, command=(self.python, "-m", "reltrack"), cwd=checkout, **environment)

    def shell(self, script: str) -> None:
        code = (ROOT / "benchmarks" / script).read_text()
        shell = self.spawn(*self.command, "shell", "-v0", "-c", f"exec({code!r}, {{}})")
        if shell.popen.wait():
            raise RuntimeError(shell.output)

    def get(self, route: str, link: http.client.HTTPConnection, product: int = 1) -> str:
        """A digest of the answer. `requests` would take much of the CPU that the server needs."""
        cookie = f"sessionid={self.session.cookies['sessionid']}"
        who = {"Authorization": f"Bearer {self.token}"} if route.startswith("/api/") else {"Cookie": cookie}
        link.request("GET", route.format(product=product), headers={"Host": "localhost", **who})
        response, digest = link.getresponse(), hashlib.sha1()
        while chunk := response.read(1 << 20):
            digest.update(chunk)
        if response.status != 200:
            raise RuntimeError(f"{route} answered {response.status}")
        return digest.hexdigest()

    def connect(self) -> closing[http.client.HTTPConnection]:
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=600))

    def keep_asking(self, route: str, until: float) -> list[float]:
        times = []
        with self.connect() as link:
            while (started := time.perf_counter()) < until:
                self.get(route, link, random.randint(1, self.products))
                times.append(time.perf_counter() - started)
        return times


def on_postgres(url: str, statement: str) -> None:
    with psycopg.connect(url, autocommit=True) as database:
        database.execute(statement)


def bring_up_to_date(copy: Copy) -> None:
    copy.run("migrate")
    copy.shell("_load_results.py")
    if url := copy.environment.get("DATABASE_URL"):
        on_postgres(url, "VACUUM ANALYZE")  # As PostgreSQL soon would by itself.


@contextmanager
def populated(checkouts: list[Path], team: bool, products: int) -> Iterator[tuple[list[Copy], list[int]]]:
    """The copies, not yet serving, and the process ids of the services that they share."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        first, *others = copies = [
            stack.enter_context(closing(Copy(checkout, folder / str(number), products)))
            for number, checkout in enumerate(checkouts)
        ]
        services = []
        if team:
            postgres = stack.enter_context(closing(Postgres("synchronous_commit=off")))
            redis = stack.enter_context(closing(Redis(folder)))
            services = [postgres.process.popen.pid, redis.process.popen.pid]
            on_postgres(postgres.url(), "CREATE DATABASE copy0")
            for number, copy in enumerate(copies):
                copy.environment["DATABASE_URL"] = postgres.url(f"copy{number}")
                copy.environment["REDIS_URL"] = f"{redis.url.removesuffix('0')}{number}"
        first.start().server.kill()
        first.shell("_load_data.py")
        if team:
            on_postgres(postgres.url("copy0"), "VACUUM ANALYZE")
        for number, copy in enumerate(others, start=1):
            shutil.copytree(first.folder / "data", copy.folder / "data")
            copy.session, copy.token = first.session, first.token
            if team:
                on_postgres(postgres.url(), f"CREATE DATABASE copy{number} TEMPLATE copy0")
        with ThreadPoolExecutor() as pool:
            list(pool.map(bring_up_to_date, copies))
        yield copies, services


def family(pid: int) -> list[Path]:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [Path(f"/proc/{each}") for each in (pid, *children)]


def cpu_seconds(pids: list[int]) -> float:
    """Of these processes and their children, ended ones included."""
    ticks = 0
    for process in (each for pid in pids for each in family(pid)):
        if process.exists():
            ticks += sum(map(int, (process / "stat").read_text().rpartition(")")[2].split()[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid: int) -> float:
    peaks = [(each / "status").read_text().partition("VmHWM:")[2].split()[0] for each in family(pid)]
    return max(map(int, peaks)) / 1024


def answers(name: str, seconds: float, copy: Copy, pids: list[int]) -> Figures:
    route = ROUTES[name]
    with copy.connect() as link:
        copy.digests[name] = copy.get(route, link)
    for _ in family(copy.server.popen.pid)[1:]:  # Each process has a first visit of its own.
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(copy.keep_asking, [route] * 4, [time.perf_counter() + 0.2] * 4))
    alone = copy.keep_asking(route, time.perf_counter() + seconds / 2)
    started, cpu = time.perf_counter(), cpu_seconds(pids)
    with ThreadPoolExecutor(CLIENTS) as pool:
        count = sum(map(len, pool.map(copy.keep_asking, [route] * CLIENTS, [started + seconds] * CLIENTS)))
    return {
        "alone, median ms": 1000 * statistics.median(alone),
        f"{CLIENTS} clients, ms between answers": 1000 * (time.perf_counter() - started) / count,
        f"{CLIENTS} clients, CPU ms an answer": 1000 * (cpu_seconds(pids) - cpu) / count,
    }


def export(name: str, copy: Copy, pids: list[int]) -> Figures:
    with copy.connect() as link:
        copy.get(f"{EXPORTS[name]}&stage=1", link)  # Not the process's first request.
        started, cpu = time.perf_counter(), cpu_seconds(pids)
        copy.digests[name] = copy.get(EXPORTS[name], link)
    return {
        "seconds": time.perf_counter() - started,
        "CPU seconds": cpu_seconds(pids) - cpu,
        "peak MB of a server process": peak_megabytes(copy.server.popen.pid),
    }


def write_to_fresh(copy: Copy, pids: list[int]) -> Figures:
    if "REDIS_URL" in copy.environment:
        worker = copy.spawn(copy.python, "-m", "celery", "-A", "reltrack", "worker", "-c2", "-linfo")
        worker.wait_until(lambda: " ready." in worker.output, "the worker was ready")
    product, times = copy.products + 1, []
    stage = copy.api("GET", f"stages/?product={product}")["results"][-1]["id"]
    for _ in range(15):
        started = time.perf_counter()
        copy.create("outcomes", stage=stage, time=1, failures=0)
        while copy.api("GET", f"products/{product}/assessment/")["stale"]:
            time.sleep(0.02)
        times.append(time.perf_counter() - started)
        time.sleep(0.7)
    return {"of 100,000 records, median ms": 1000 * statistics.median(times)}


def compare(copies: list[Copy], services: list[int], only: list[str], seconds: float) -> None:
    work = {name: partial(export, name) for name in EXPORTS}
    work |= {name: partial(answers, name, seconds) for name in ROUTES} | {"write to fresh": write_to_fresh}
    print(" " * 56 + (f"{'beside':>9}{'this':>9}{'ratio':>9}" if copies[1:] else ""))
    for name in (name for name in work if name.startswith(tuple(only))):
        figures = [work[name](copy, [copy.server.popen.pid, *services]) for copy in copies]
        for label in figures[0]:
            values = [each[label] for each in figures]
            values += [values[0] / value for value in values[1:]]
            print(f"{f'{name}: {label}':56}{''.join(f'{value:9.2f}' for value in values)}", flush=True)
        if name in SAME_BYTES and len({copy.digests[name] for copy in copies}) > 1:
            raise RuntimeError(f"The copies' answers differ: {name}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--beside", type=Path, metavar="FOLDER")
    parser.add_argument("--team", action="store_true", help="PostgreSQL, Redis and a Celery worker")
    parser.add_argument("--processes", type=int, default=1, help="of this copy's server, with --team")
    parser.add_argument("--products", type=int, default=500, help="of 2,000 records each")
    parser.add_argument("--seconds", type=float, default=2, help="of load on each route")
    words = sorted({name.split()[0] for name in (*ROUTES, *EXPORTS, "write")})
    parser.add_argument("--only", nargs="+", choices=words, default=["dashboard", "list", "export", "write"])
    options = parser.parse_args()
    checkouts = [options.beside.resolve(), ROOT] if options.beside else [ROOT]
    started = time.perf_counter()
    with populated(checkouts, options.team, options.products) as (copies, services):
        print(f"The data took {time.perf_counter() - started:.0f} s.", flush=True)
        for copy in copies[:-1]:
            copy.serve()
        copies[-1].serve("--processes", options.processes)
        compare(copies, services, options.only, options.seconds)


if __name__ == "__main__":
    main()
