"""CPU time and peak memory of `reltrack backup` and `restore` on SQLite, beside SQLite's own dump.

Run as `python -m benchmarks.backup [OUTCOMES ...]`. The baseline writes the same database as SQL text, and runs it.
"""

import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

SEED = """
from reltrack.programs import writes
from reltrack.programs.models import *
program = writes.create(None, Program, {"name": "Benchmark"})
product = writes.create(None, Product, {"program": program, "name": "Pump", "kind": "timed"})
stage = writes.create(None, Stage, {"product": product, "name": "A"})
writes.create(None, Outcome, {"stage": stage, "time": 1, "failures": 0, "date": "2026-03-01", "lab": "Lab 1"})
"""
DUMP = "import sqlite3, sys; open(sys.argv[2], 'w').writelines(sqlite3.connect(sys.argv[1]).iterdump())"
REPLAY = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(open(sys.argv[2]).read())"


def cost(folder: Path, *arguments: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes of a Python process."""
    environment = os.environ | {"RELTRACK_DATA_DIR": str(folder), "DATABASE_URL": "", "REDIS_URL": ""}
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], env=environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def multiply_outcome(database: Path, count: int) -> None:
    varied = {"id": "n", "time": "n % 9973 + 0.25", "record_id": "'R' || n", "serial": "hex(randomblob(4))"}
    with closing(sqlite3.connect(database)) as connection, connection:
        columns = [row[1] for row in connection.execute("PRAGMA table_info(programs_outcome)")]
        connection.execute(
            f"WITH RECURSIVE numbers(n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count}) "
            f"INSERT INTO programs_outcome SELECT {', '.join(varied.get(name, name) for name in columns)} "
            "FROM numbers, (SELECT * FROM programs_outcome LIMIT 1)"
        )


def measure(folder: Path, count: int) -> None:
    database, file, dump = folder / "reltrack.sqlite3", folder / "backup.zip", folder / "dump.sql"
    cost(folder, "-m", "reltrack", "migrate")
    cost(folder, "-m", "reltrack", "shell", "-c", SEED)
    multiply_outcome(database, count)
    for command, where, baseline in [
        ("backup", folder, ["-c", DUMP, database, dump]),
        ("restore", folder / "restored", ["-c", REPLAY, folder / "replayed.sqlite3", dump]),
    ]:
        seconds, peak = cost(where, "-m", "reltrack", command, file)
        ratio = seconds / cost(folder, *baseline)[0]
        print(f"{command:8}{count:>10,} outcomes {seconds:6.1f} s {ratio:5.1f} x baseline {peak:5.0f} MB")
    print(f"file {file.stat().st_size / 1e6:.1f} MB, database {database.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    for size in map(int, sys.argv[1:] or [100_000, 1_000_000]):
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(scratch), size)
