"""CPU time and peak memory of reading a CSV file, beside csv.DictReader on the same bytes.

Run as `python -m benchmarks.readers`. Each case has a process of its own, so that its peak is its own.
"""

import csv
import io
import resource
import subprocess
import sys
import time

from reltrack.readers import read_files

LAYOUTS = {
    "plain": ("stage,result", lambda n: f"S{n % 20},{'pass' if n % 97 else 'fail'}"),
    "trials": (
        "stage,result,date,serial,lab,record id",
        lambda n: f"S{n % 20},{'pass' if n % 97 else 'fail'},2026-03-{n % 20 + 1:02},{n:08},Lab {n % 3},R{n}",
    ),
    "time": ("stage,hours,failures,record id", lambda n: f"S{n % 20},{n + 1}.25,{int(n % 97 == 0)},R{n}"),
    # These two give the steps of counting the most to look at: unread columns, and units that come again.
    "extras": ("stage,serial,operator,volts,result", lambda n: f"S{n % 20},{n},op{n % 3},{n % 37},pass"),
    "reruns": ("stage,serial,hours,failures", lambda n: f"S{n // 50_000},U{n % 50},{10 + n * n % 13},0"),
    "log": ("stage,cumulative hours,event", lambda n: f"S{n // 50_000},{n + 1}.25,failure"),
}


def measure(layout: str, rows: int) -> None:
    header, line = LAYOUTS[layout]
    buffer = io.BytesIO()
    buffer.write(f"{header}\n".encode())
    buffer.writelines(f"{line(number)}\n".encode() for number in range(rows))
    data = buffer.getvalue()
    start = time.process_time()
    assert len(read_files([("lab.csv", data)]).records) == rows
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    start = time.process_time()
    assert len(list(csv.DictReader(io.StringIO(data.decode())))) == rows
    ratio = seconds / (time.process_time() - start)
    print(f"{layout:7}{rows:>10,} rows {seconds:6.2f} s {ratio:5.1f} x DictReader {peak:5.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(sys.argv[1], int(sys.argv[2]))
    else:
        for name in LAYOUTS:
            for size in (100_000, 1_000_000):
                subprocess.run([sys.executable, "-m", "benchmarks.readers", name, str(size)], check=True)
