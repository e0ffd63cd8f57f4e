"""Damaged files give a valid reading or a clean refusal. RELTRACK_FUZZ_ROUNDS lengthens the run."""

import io
import os
import random
import zipfile
from dataclasses import astuple

import pytest

from reltrack.readers import ReadError, ReadOptions, read_files, read_sample
from reltrack.readers.model import CHOICES

from .helpers import zipped
from .test_export import HEADER, TIMED
from .test_stations import JUNIT, atml, openhtf
from .test_workbooks import typical_ods, typical_xls, typical_xlsx

ROUNDS = int(os.environ.get("RELTRACK_FUZZ_ROUNDS", "150"))
TEXTS = {
    "trials": "Title\nstage,result,date,serial,qty,failures\nA,pass,2026-01-02,1,1,0\n"
    ",fail,13/01/2026,2,1,1\nTotal,2\n",
    "counts": "阶段;试验数;成功数;失效数\nA;1.000;990;10\nB;20;19;1\n合计;1020;1009;11\n\nBy: me\n",
    "time": 'stage,Time (min),failures,time unit\nA,"1,234.5",1,min\nB,1:02:03,0,\n',
    "log": "stage,cumulative hours,event,serial,excluded\nA,5,failure,a,yes\nA,9,end,a,\n"
    "B,12,failure,b,\nB,20,end,b,\n",
    "sample": "value (h),status,count,stage\n10.5,F,1,A\n20+,S,3,A\n",
    "export": HEADER + TIMED,
    "openhtf": openhtf("FAIL"),
    "atml": atml("Failed", "Passed"),
    "junit": JUNIT,
}
PIECES = [
    *(bytes([byte]) for byte in b"\0\xff\xe9\"',;\t\n\r-.:<>[]{}%019"),
    *(
        text.encode()
        for text in ("1e999", "9" * 30, "²", "٣", "\\ud800", "null", "Total", "NaN", "\ufeff", "&#0;")
    ),
    *(
        text.encode()
        for text in ("stage", "hours", "event", "passed", "trials", "result", "cumulative ", "value")
    ),
]


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice((rng.choice(PIECES), rng.choice(PIECES), b"", data[other : other + 20]))
        data[at : at + rng.choice((0, 1, len(piece), 6))] = piece
    return bytes(data)


def mutate_inside(data, rng):
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice(
        [name for name in parts if any(key in name for key in ("sheet", "content", "style", "book"))]
    )
    return zipped(parts | {name: mutate(parts[name], rng)})


def attempt(reader, data, rng):
    answers = {name: rng.choice(list(choices)) for name, choices in CHOICES.items() if rng.random() < 0.3}
    try:
        return reader([("f", data)], ReadOptions(stage="S", **answers)), None
    except ReadError as error:
        return None, error


def check(data, rng, readers=(read_files, read_sample)):
    for reader in readers:
        reading, error = attempt(reader, data, rng)
        if error:
            if error.__cause__:
                raise AssertionError(data[:600]) from error.__cause__
            assert b"\0" not in str(error).encode()
            assert error.problems or error.questions
        for record in getattr(reading, "records", ()):
            assert record.stage in reading.stages
            assert all(b"\0" not in text.encode() for text in astuple(record) if isinstance(text, str))
            if reading.kind == "pass_fail":
                assert 0 <= record.failures <= record.trials <= 10**9
                assert record.trials
            else:
                assert 0 <= record.time <= 10**12
                assert record.time or record.ended_in_failure
                assert record.failures or not record.ended_in_failure


@pytest.mark.slow
@pytest.mark.parametrize("name", TEXTS)
def test_damaged_text(name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        check(mutate(TEXTS[name].encode(rng.choice(["utf-8"] * 8 + ["utf-16", "gb18030"])), rng), rng)


@pytest.mark.parametrize(
    ("make", "damage", "share"),
    [
        (lambda: zipped({"a.csv": TEXTS["trials"], "b": zipped({"c": JUNIT})}), mutate, 1),
        (typical_ods, mutate_inside, 1),
        (typical_xlsx, mutate_inside, 20),
        (typical_xls, mutate, 20),
    ],
    ids=["zip", "ods", "xlsx", "xls"],
)
def test_damaged_containers(make, damage, share):
    rng, data = random.Random(1), make()
    for _ in range(ROUNDS // share):
        check(damage(data, rng), rng, [read_files])
