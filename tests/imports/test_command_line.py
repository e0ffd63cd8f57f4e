import io
import json
import subprocess
import sys

import pytest

from reltrack.assessments.command_line import main
from tests.support.processes import ROOT

HANDBOOK = "stage,trials,failures\nA,14,5\nB,19,3\nC,15,4\nD,20,4\n"


@pytest.fixture
def run(tmp_path, capsys):
    def assess(tables, *options):
        paths = []
        for table in [tables] if isinstance(tables, str) else tables:
            paths.append(tmp_path / f"lab{len(paths)}.csv")
            paths[-1].write_text(table, encoding="utf-8")
        return main([*map(str, paths), *options]), *capsys.readouterr()

    return assess


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.csv")), ids=lambda path: path.name)
def test_the_json_is_what_the_app_gives_for_the_same_file(path, run, send, make_product, assessed):
    status, out, _ = run(path.read_text(), "--json", "--confidence", "95%", "--requirement", "0.8")
    printed = json.loads(out)
    product = make_product(kind=printed["kind"], confidence=0.95, requirement=0.8)
    send(path.read_text(), to=product)
    stored = assessed(product) | {"revision": None, "computed_at": None, "latest_stage_id": None}
    stored["stages"] = [stage | {"id": None} for stage in stored["stages"]]
    assert (status, printed) == (0, stored)


def test_the_text_starts_with_the_answer(run):
    lines = run(HANDBOOK)[1].splitlines()
    assert lines[0] == "With 90% confidence, reliability is at least 67.7%."
    assert lines[6].split() == ["D", "20", "4", "80.0%", "67.7%", "63.9%"]


def test_several_files_and_the_readers_options(run):
    tables = ["Spent (min),Duds\n90,1\n", "Spent (min),Duds\n30,0\n"]
    options = ["--stage", "A", "--columns", "Spent (min)=time", "--columns", "Duds=failures"]
    result = json.loads(run(tables, *options, "--json", "--mission-time", "1", "--method", "classical")[1])
    assert (result["estimate"], result["method"], result["mission_time"]) == (2, "classical", 1)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("stage,trials,failures\nA,3,4\n", [], 'row 2, column "failures"'),
        ("stage,result\nA,1\n", [], "--one-means"),
        (HANDBOOK, ["--confidence", "90"], "--confidence must be"),
        (HANDBOOK, ["--confidence", "nan"], "--confidence must be"),
        (HANDBOOK, ["--confidence", "high"], "invalid number"),
        (HANDBOOK, ["--requirement", "95"], "--requirement must be"),
        (HANDBOOK, ["--mission-time", "5"], "--mission-time needs"),
        (HANDBOOK, ["absent.csv"], "Cannot read absent.csv"),
        (["stage,hours,failures\nA,9,1\nB,7,0\n", "stage;hours;failures\nA;9;1\nB;7;0\n"], [], "--copies"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(run, table, options, message):
    status, out, error = run(table, *options)
    assert (status, out) == (2, "")
    assert message in error


def test_a_console_that_is_not_utf_8(run, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    assert run("stage,trials,failures\n初样,30,0\n正样,30,15\n")[0] == 0
    assert b'The latest stage, "\\u6b63\\u6837"' in console.buffer.getvalue()


def test_it_needs_neither_django_nor_a_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RELTRACK_DATA_DIR", str(tmp_path / "data"))
    script = "import sys; sys.modules['django.db'] = None; from reltrack.cli import main; main()"
    command = [sys.executable, "-c", script, "assess", "-", "--json"]
    done = subprocess.run(command, input=HANDBOOK, capture_output=True, text=True, cwd=ROOT)
    assert json.loads(done.stdout)["lower_limit"] == pytest.approx(0.67757, abs=5e-6), done.stderr
    assert not (tmp_path / "data").exists()
