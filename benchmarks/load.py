"""A real installation under load, at full size and at a tenth of it.

    python -m benchmarks.load [--team] [--products 500] [--seconds 4]

Each product has 5 stages and 2,000 records. Times are also given as multiples of the same server's answer
to /healthz, and the last column compares the full size with the tenth. Linux only, for the memory figures.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psycopg
import requests

from tests.support.installation import Installation
from tests.support.processes import wait_for
from tests.support.services import Postgres, Redis

CLIENTS = 20
STAGES, RECORDS_A_STAGE = 5, 400
COUNT_JOBS = "from reltrack.jobs.models import Job; print(Job.objects.count())"
ROUTES = {
    "baseline": "/healthz",
    "dashboard": "/programs/1/",
    "product page": "/products/{product}/",
    "records page": "/products/{product}/records/",
    "API assessment": "/api/v1/products/{product}/assessment/",
    "API product's records": "/api/v1/outcomes/?product={product}",
    "API program's records": "/api/v1/outcomes/?program=1",
    "export product's records": "/api/v1/exports/outcomes.csv?product={product}",
    "export all products": "/api/v1/exports/products.csv?program=1",
}

Figures = dict[str, float]


@contextmanager
def installation(team: bool) -> Iterator[Installation]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = {"RELTRACK_API_RATE_LIMIT": "0"}
        if team:
            environment["DATABASE_URL"] = stack.enter_context(closing(Postgres())).new_database()
            environment["REDIS_URL"] = stack.enter_context(closing(Redis(folder))).url
        yield stack.enter_context(closing(Installation(folder, **environment))).start()


def lab_file(timed: bool, chance: random.Random) -> str:
    rows = ["stage,date,serial,hours,failures" if timed else "stage,date,serial,result"]
    for stage in range(STAGES):
        for number in range(RECORDS_A_STAGE):
            failed = chance.random() < 0.1 / (stage + 1)
            result = f"{chance.randint(10, 200) / 10},{failed:d}" if timed else "fail" if failed else "pass"
            rows.append(
                f"Build {stage},2026-{2 * stage + 1:02}-{number % 28 + 1:02},S{stage}-{number},{result}"
            )
    return "\n".join(rows)


def populate(site: Installation, products: int) -> None:
    chance, program = random.Random(1), site.create("programs", name="Benchmark")
    for number in range(products):
        kind, requirement = ("timed", 350) if number % 2 else ("pass_fail", 0.97)
        product = site.create(
            "products", program=program, name=f"P{number}", kind=kind, requirement=requirement
        )
        site.api(
            "POST",
            f"products/{product}/imports/",
            files={"file": ("lab.csv", lab_file(kind == "timed", chance))},
        )
    wait_for(lambda: site.run("shell", "-v0", "-c", COUNT_JOBS).stdout.strip() == "0", "the backlog", 900)


def client(site: Installation, route: str, products: int) -> Callable[[], float]:
    """A function that makes one request, for any product, and returns the seconds that it took."""
    session, chance = requests.Session(), random.Random()
    session.trust_env, session.headers, session.cookies = (
        False,
        site.session.headers,
        site.session.cookies.copy(),
    )

    def request() -> float:
        started = time.perf_counter()
        response = session.get(
            site.url + route.format(product=chance.randint(1, products)), allow_redirects=False
        )
        if response.status_code != 200:
            raise RuntimeError(f"{route} answered {response.status_code}")
        return time.perf_counter() - started

    return request


def answers(site: Installation, products: int, seconds: float) -> Figures:
    figures = {}
    for name, route in ROUTES.items():
        request = client(site, route, products)
        figures[f"{name}: median alone, ms"] = 1000 * statistics.median(request() for _ in range(21))
        started = time.perf_counter()

        def keep_asking(request: Callable[[], float], deadline: float = started + seconds) -> list[float]:
            return [request() for _ in iter(lambda: time.perf_counter() < deadline, False)]

        with ThreadPoolExecutor(CLIENTS) as pool:
            batches = pool.map(keep_asking, [client(site, route, products) for _ in range(CLIENTS)])
            times = [each for batch in batches for each in batch]
        figures[f"{name}: requests a second"] = len(times) / (time.perf_counter() - started)
        figures[f"{name}: 95th percentile, ms"] = 1000 * statistics.quantiles(times, n=20)[-1]
    return figures


def write_to_fresh(site: Installation, products: int) -> Figures:
    times = []
    for product in range(1, min(products, 32), 2):
        stage = site.api("GET", f"stages/?product={product}")["results"][-1]["id"]
        started = time.perf_counter()
        site.create("outcomes", stage=stage, trials=1, failures=0)
        while site.api("GET", f"products/{product}/assessment/")["stale"]:
            time.sleep(0.01)
        times.append(time.perf_counter() - started)
        time.sleep(0.3)
    return {"write to fresh assessment: median, ms": 1000 * statistics.median(times)}


def recomputation_rate(site: Installation, products: int, workers: int, confidence: float) -> float:
    """Make every product stale while no worker runs, then time the workers' first to last result."""
    for product in range(1, products + 1):
        site.api("PATCH", f"products/{product}/", json={"confidence": confidence})
    with psycopg.connect(site.environment["DATABASE_URL"], autocommit=True) as database:

        def row(query: str) -> tuple:
            return database.execute(query).fetchall()[0]

        (last,) = row("SELECT max(id) FROM assessments_assessment")
        worker = site.start_worker("-c", workers, "-Q", "assessments")
        newer = f"FROM assessments_assessment WHERE id > {last}"
        wait_for(lambda: row(f"SELECT count(*) {newer}")[0] >= products, "the recomputations", 600)
        worker.kill()
        (span,) = row(f"SELECT max(computed_at) - min(computed_at) {newer}")
    return (products - 1) / span.total_seconds()


def peak_megabytes(pid: int) -> float:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return max([int(status["VmHWM"].split()[0]) / 1024, *(peak_megabytes(int(child)) for child in children)])


def measure(team: bool, products: int, seconds: float) -> Figures:
    with installation(team) as site:
        worker = site.start_worker() if team else None
        populate(site, products)
        figures = answers(site, products, seconds) | write_to_fresh(site, products)
        started = time.perf_counter()
        with site.session.get(f"{site.url}/api/v1/exports/outcomes.csv", stream=True) as export:
            rows = sum(chunk.count(b"\n") for chunk in export.iter_content(1 << 20)) - 1
        if rows < products * STAGES * RECORDS_A_STAGE:
            raise RuntimeError(f"The export has only {rows} rows")
        figures["export every record: seconds"] = time.perf_counter() - started
        figures["server: peak memory, MB"] = peak_megabytes(site.server.popen.pid)
        if worker:
            figures["largest worker process: peak memory, MB"] = peak_megabytes(worker.popen.pid)
            worker.kill()
            one, two = (recomputation_rate(site, products, n, 0.8 + n / 100) for n in (1, 2))
            figures |= {
                "one worker: recomputations a second": one,
                "two workers: recomputations a second": two,
            }
            figures["two workers over one"] = two / one
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--team", action="store_true", help="PostgreSQL, Redis and a Celery worker")
    parser.add_argument("--products", type=int, default=500)
    parser.add_argument("--seconds", type=float, default=4, help="for each route")
    options = parser.parse_args()
    sizes = (options.products // 10, options.products)
    tenth, full = (measure(options.team, size, options.seconds) for size in sizes)
    print(f"{'products':52}{sizes[0]:>9}{sizes[1]:>9}{'× baseline':>12}{'× tenth':>9}")
    for name, value in full.items():
        baseline = full.get(f"baseline:{name.partition(':')[2]}")
        relative = f"{value / baseline:.2f}" if baseline else ""
        print(f"{name:52}{tenth[name]:9.2f}{value:9.2f}{relative:>12}{value / tenth[name]:9.2f}")


if __name__ == "__main__":
    main()
