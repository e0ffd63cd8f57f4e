"""From an upload, and then from one more write, to a fresh assessment, against a real server.

Run as `python -m benchmarks.imports [sqlite] [postgresql] [replace] [add] [unnamed] [ROWS ...] [--beside FOLDER]`,
where `replace` and `add` are a source's modes and `unnamed` names no source. FOLDER holds another copy of
reltrack, which is measured first on the same data; release 0.1.0 knows only `unnamed`.

An upload's baseline parses the file with `csv.reader` and puts the rows, unchecked, in a table of six text
columns with no index, in the same database. `reltrack assess` is timed too, on a small file.
Each case has a server of its own, so that the peak of memory is its own. It needs Linux.
"""

import argparse
import csv
import io
import itertools
import os
import re
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import psycopg

from tests.support.installation import Installation
from tests.support.processes import ROOT
from tests.support.services import Postgres

STAGES = 20
REPEATS = 9
DATABASES = ("sqlite", "postgresql")
MODES = ("replace", "add", "unnamed")


def lab_file(rows: int, *, first_fails: bool = False) -> bytes:
    """A row a trial, each with a date, serial, lab and record id. About 2,000 of them fail."""
    lines = ["stage,result,date,serial,lab,record id"]
    for n in range(rows):
        stage, failed = n * STAGES // rows, (n + 1) % max(rows // 2000, 10) == 0 or (first_fails and not n)
        day = f"{2000 + stage}-03-{n % 28 + 1:02}"
        lines.append(f"Build {stage},{'fail' if failed else 'pass'},{day},{n:08},Lab {n % 3},R{n}")
    return "\n".join(lines).encode()


def bare_load(data: bytes, folder: Path, url: str) -> float:
    start = time.perf_counter()
    rows = csv.reader(io.StringIO(data.decode()))
    create = "CREATE TABLE baseline (a text, b text, c text, d text, e text, f text)"
    if url:
        with (
            psycopg.connect(url) as database,
            database.execute(create).copy("COPY baseline FROM STDIN") as copy,
        ):
            for row in rows:
                copy.write_row(row)
    else:
        with closing(sqlite3.connect(folder / "baseline.sqlite3")) as file, file:
            file.execute(create).executemany("INSERT INTO baseline VALUES (?, ?, ?, ?, ?, ?)", rows)
    return time.perf_counter() - start


def cpu_and_peak(pid: int) -> tuple[float, float]:
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(peak) / 1024


def upload(site: Installation, product: int, data: bytes, mode: str, baseline: float) -> str:
    cpu_before, _ = cpu_and_peak(site.server.popen.pid)
    start = time.perf_counter()
    address = f"{site.url}/api/v1/products/{product}/imports/"
    options = {} if mode == "unnamed" else {"source": "Lab", "mode": mode}
    assert site.session.post(address, options, files={"file": ("lab.csv", data)}).status_code == 201
    assessment = site.fresh_assessment(product)
    seconds = time.perf_counter() - start
    assert sum(stage["trials"] for stage in assessment["stages"]) == data.count(b"\n")
    assert sum(stage["failures"] for stage in assessment["stages"]) == data.count(b"fail")
    cpu, peak = cpu_and_peak(site.server.popen.pid)
    return (
        f"{seconds:6.1f} s {seconds / baseline:5.1f} x bare load; "
        f"server: {cpu - cpu_before:5.1f} s of CPU, peak {peak:4.0f} MB"
    )


def write_to_fresh(site: Installation, product: int) -> dict[str, float]:
    """The median seconds for adding a record to the latest stage, and for editing that record."""
    latest = site.fresh_assessment(product)["stages"][-1]
    trials, record = latest["trials"], {"stage": latest["id"], "trials": 1, "failures": 0}
    times: dict[str, list[float]] = {"add a record": [], "edit a record": []}
    for _ in range(REPEATS):
        added = None
        for seconds in times.values():
            time.sleep(0.5)  # For the other analyses to finish.
            start = time.perf_counter()
            if added:
                site.api("PATCH", f"outcomes/{added}/", json={"trials": 2})
            else:
                added = site.create("outcomes", **record)
            while (assessment := site.api("GET", f"products/{product}/assessment/"))["stale"]:
                time.sleep(0.01)
            seconds.append(time.perf_counter() - start)
            trials += 1
            assert assessment["stages"][-1]["trials"] == trials
    return {case: statistics.median(seconds) for case, seconds in times.items()}


def measure(copy: Path, rows: int, mode: str, url: str) -> Iterator[tuple[str, str]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Installation(Path(folder), cwd=copy, DATABASE_URL=url)) as site,
    ):
        site.start()
        program = site.create("programs", name="Benchmark")
        product = site.create("products", program=program, name="Valve", kind="pass_fail")
        site.fresh_assessment(product)
        data = lab_file(rows)
        baseline = bare_load(data, Path(folder), url)
        yield "new", upload(site, product, data, mode, baseline)
        yield "re-export", upload(site, product, lab_file(rows, first_fails=True), mode, baseline)
        for case, seconds in write_to_fresh(site, product).items():
            yield case, f"{1000 * seconds:6.0f} ms"


def assess_command(copies: dict[str, Path]) -> None:
    """The copies take turns, so that a busy moment slows them alike."""
    times: dict[str, list[float]] = {name: [] for name in copies}
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        Path(file.name).write_text("stage,trials,failures\nA,14,5\nB,19,3\nC,15,4\nD,20,4\n")
        for _, (name, copy) in itertools.product(range(REPEATS), copies.items()):
            start = time.perf_counter()
            command = [sys.executable, "-m", "reltrack", "assess", file.name]
            subprocess.run(command, cwd=copy, check=True, capture_output=True)
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        print(f"{name:6}reltrack assess {1000 * statistics.median(seconds):6.0f} ms", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="databases, modes and numbers of rows")
    parser.add_argument("--beside", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    words, copies = arguments.words, {"other": arguments.beside} if arguments.beside else {}
    if unknown := [word for word in words if not word.isdigit() and word not in (*DATABASES, *MODES)]:
        parser.error(f"{unknown[0]} is no database, mode or number")
    sizes = [int(word) for word in words if word.isdigit()] or [100_000, 1_000_000]
    modes = [word for word in words if word in MODES] or ["unnamed" if copies else "replace"]
    copies["this"] = ROOT
    assess_command(copies)
    for database in [word for word in words if word in DATABASES] or DATABASES:
        with ExitStack() as stack:
            postgres = stack.enter_context(closing(Postgres())) if database == "postgresql" else None
            for rows, mode, (name, copy) in itertools.product(sizes, modes, copies.items()):
                for case, figures in measure(copy, rows, mode, postgres.new_database() if postgres else ""):
                    print(f"{name:6}{database:11}{mode:8}{rows:>10,} rows {case:14}{figures}", flush=True)


if __name__ == "__main__":
    main()
