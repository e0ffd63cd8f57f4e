"""Each table is right or asked about, and a clean one is never asked about."""

from decimal import Decimal
from pathlib import Path

import pytest

from .helpers import asked, read, refusal
from .test_counting import table, totals

LINES = Path(__file__).with_name("awkward_tables.txt").read_text("utf-8").splitlines()
TABLES = {name: rest for name, *rest in (line.split("|") for line in LINES if line[0] != "#")}


@pytest.mark.parametrize(("unit", "rows", "answers", "stages"), TABLES.values(), ids=TABLES)
def test_a_table_comes_to_what_its_lab_meant(unit, rows, answers, stages):
    text, given = (
        rows.replace(" / ", "\n") + "\n",
        {"kind": "timed" if unit else "pass_fail", "time_unit": unit},
    )
    for option, answer in (pair.split("=") for pair in answers.split(";") if pair):
        assert asked(text, **given)[0] == option
        given[option] = answer
    expected = (stage.rsplit(" ", 2) for stage in stages.split(";"))
    assert [stage for stage in totals(text, **given) if stage[1]] == [
        (name, Decimal(size), int(failures)) for name, size, failures in expected
    ]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("Stage,Tested,Leak,Crack", "A,50,3,2", '"Leak", "Crack" are failures'),
        ("Stage,Sample size,168 h,500 h", "A,77,0,1", '"168 h", "500 h" are failures'),
        ("Stage,168 h,500 h", "A,0/77,1/77", "a row of its own"),
        ("Stage,Tested,Yield", "A,50,90%", '"Yield" is a rate'),
        ("Stage,North tested,North failed,South tested,South failed", "A,9,1,8,0", "several sets of counts"),
        ("Stage,Tested,Failed", "A,30,2||Stage,Tested,Passed|B,30,29", "row 4: A second table"),
    ],
)
def test_a_refusal_names_the_real_cause(header, rows, cause):
    assert cause in str(refusal(table(header, rows)))


def test_columns_that_are_all_mapped_to_failures_are_added_up():
    text = table("Stage,Tested,Leak,Crack,Noise", "A,50,3,2,1|B,80,,-,2")
    columns = dict.fromkeys(("Leak", "Crack", "Noise"), "failures")
    assert totals(text, columns=columns) == [("A", 50, 6), ("B", 80, 2)]


@pytest.mark.parametrize(
    ("header", "usual", "rare", "answers", "expected"),
    [
        ("Valid?", "Yes", "No", {}, (599, 0)),
        ("Review", "", "invalid", {"invalid": "exclude"}, (599, 0)),
        ("Leak", "", "Fail", {"count_from": "*"}, (600, 1)),
    ],
)
def test_an_unread_column_is_heeded_to_its_last_row(header, usual, rare, answers, expected):
    text = table(f"Stage,Result,{header}", [f"A,Pass,{rare if n == 590 else usual}" for n in range(600)])
    assert not answers or asked(text) == list(answers)
    assert totals(text, **answers) == [("A", *expected)]


def test_units_are_found_where_each_step_fills_hundreds_of_rows():
    text = table("Stage,Board,Step,Result", [f"A,B{n},{step},Pass" for step in "xy" for n in range(300)])
    assert asked(text) == ["trial"]
    assert read(text, trial="unit").counted == "600 rows are 300 units; 0 failed."
