"""From upload to fresh assessment, against a real server, beside a bare load of the same file.

Run as `python -m benchmarks.imports [sqlite] [postgresql] [replace] [add] [unnamed] [ROWS ...]`, where
`replace` and `add` are a source's modes and `unnamed` names no source. The baseline parses the file with
`csv.reader` and puts the rows, unchecked, in a table of six text columns with no index, in the same database.
Each case has a server of its own, so that the peak of memory is its own. It needs Linux.
"""

import csv
import io
import itertools
import os
import re
import sqlite3
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psycopg

from tests.support.installation import Installation
from tests.support.services import Postgres

STAGES = 20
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


def measure(name: str, rows: int, mode: str, url: str) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Installation(Path(folder), DATABASE_URL=url)) as site,
    ):
        site.start()
        program = site.create("programs", name="Benchmark")
        product = site.create("products", program=program, name="Valve", kind="pass_fail")
        site.fresh_assessment(product)
        baseline = bare_load(lab_file(rows), Path(folder), url)
        for case, data in (("new", lab_file(rows)), ("re-export", lab_file(rows, first_fails=True))):
            cpu_before, _ = cpu_and_peak(site.server.popen.pid)
            start = time.perf_counter()
            address = f"{site.url}/api/v1/products/{product}/imports/"
            options = {} if mode == "unnamed" else {"source": "Lab", "mode": mode}
            assert site.session.post(address, options, files={"file": ("lab.csv", data)}).status_code == 201
            assessment = site.fresh_assessment(product)
            seconds = time.perf_counter() - start
            assert sum(stage["trials"] for stage in assessment["stages"]) == rows
            assert sum(stage["failures"] for stage in assessment["stages"]) == data.count(b"fail")
            cpu, peak = cpu_and_peak(site.server.popen.pid)
            print(
                f"{name:11}{mode:8}{rows:>10,} rows {case:10}{seconds:6.1f} s {seconds / baseline:5.1f} x bare load; "
                f"server: {cpu - cpu_before:5.1f} s of CPU, peak {peak:4.0f} MB",
                flush=True,
            )


def main(arguments: list[str]) -> None:
    sizes = [int(word) for word in arguments if word.isdigit()] or [100_000, 1_000_000]
    modes = [word for word in arguments if word in MODES] or ["replace"]
    databases = [word for word in arguments if not word.isdigit() and word not in MODES]
    for name in databases or ["sqlite", "postgresql"]:
        with ExitStack() as stack:
            postgres = stack.enter_context(closing(Postgres())) if name == "postgresql" else None
            for rows, mode in itertools.product(sizes, modes):
                measure(name, rows, mode, postgres.new_database() if postgres else "")


if __name__ == "__main__":
    main(sys.argv[1:])
