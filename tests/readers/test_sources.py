"""Several files, zips and limits."""

import subprocess
import sys
import zipfile

import pytest

from reltrack.readers import limits

from .helpers import asked, counts, read, refusal, zipped

ONE = "stage,result\nA,pass\n"
TWO = "stage,trials,failures\na,5,1\n"


def test_zips_are_expanded_without_their_clutter():
    members = {
        "x/": "",
        "x/1.csv": ONE,
        "in.zip": zipped({"2.csv": TWO}),
        "__MACOSX/._1.csv": "\0",
        "p.png": "\0",
    }
    reading = read([("all.zip", zipped(members))])
    assert [(r.file, r.stage) for r in reading.records] == [
        ("all.zip/x/1.csv", "A"),
        ("all.zip/in.zip/2.csv", "A"),
    ]
    assert "p.png" in reading.notices[0]


def test_one_bad_file_refuses_all():
    assert [p.file for p in refusal([("1.csv", ONE), ("2.csv", ONE + "A,?\n"), ("3.csv", "")]).problems] == [
        "2.csv",
        "3.csv",
    ]
    assert "test time" in str(refusal([("1.csv", ONE), ("2.csv", "stage,hours,failures\nA,1,0\n")]))


def test_identical_tables():
    assert len(counts([("1.csv", ONE), ("all.zip", zipped({"1.csv": ONE}))])) == 1
    per_unit = zipped({"unit1/result.csv": ONE, "unit2/result.csv": ONE})
    assert asked(per_unit) == ["copies"]
    assert (len(counts(per_unit, copies="once")), len(counts(per_unit, copies="each"))) == (1, 2)


@pytest.mark.parametrize(
    ("limit", "value", "content", "cause"),
    [
        ("MAX_UPLOAD_BYTES", 10, ONE, "larger"),
        ("MAX_UPLOAD_BYTES", 1000, zipped({"a": ONE * 100}), "Unzipped"),
        ("MAX_UNZIPPED_BYTES", 1000, zipped({"xl/workbook.xml": " " * 2000}), "Unzipped"),
        ("MAX_FILES", 1, zipped({"a": ONE, "b": TWO}), "files"),
        ("MAX_ZIP_DEPTH", 1, zipped({"a": zipped({"b": ONE})}), "nested"),
        ("MAX_ROWS", 1, [("a", ONE), ("b", TWO)], "rows"),
        ("MAX_ROWS", 1, ONE + "\n" * 200, "rows"),
        ("MAX_COLUMNS", 2, "stage,result,x\nA,pass,1\n", "columns"),
        ("MAX_REPORT_BYTES", 5, "<testsuite/>", "at most"),
    ],
    ids=range(9),
)
def test_limits(monkeypatch, limit, value, content, cause):
    monkeypatch.setattr(limits, limit, value)
    assert cause in str(refusal(content))


def test_files_that_are_not_tables():
    assert "compression" in str(refusal(zipped({"a": ONE}, zipfile.ZIP_BZIP2)))
    assert "not a table" in str(refusal(bytes(range(256)) * 4))
    assert "not a table" in str(refusal(b"a," * 1_100_000))
    assert "no records" in str(refusal([]))


def test_the_readers_import_no_django():
    code = "import sys, reltrack.readers; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
