import pytest

from reltrack.readers import ReadOptions, read_sample

from .helpers import asked, files_of, places, refusal
from .test_workbooks import xlsx


def sample(content, **options):
    return read_sample(files_of(content), ReadOptions(**options))


def points(content, **options):
    return [(point.value, point.failed, point.count) for point in sample(content, **options).points]


@pytest.mark.parametrize(
    "content",
    [
        "value,failed or suspended,count\n10.5,F,1\n20,S,1\n30,S,0\n",
        "Number in State;State F or S;State End Time\n1;failed;10,5\n1;suspended;20\n",
        "Bearing test\n\nHours,Censored\n10.5,0\n20,1\n",
        "life,failed\n10.5,yes\n20,no\nTotal,\n",
        "time,status (1=failure)\n10.5,1\n20,0\n",
        "寿命,状态\n10.5,失效\n20,截尾\n",
        "10.5\n20+\n",
    ],
)
def test_layouts(content):
    assert points(content) == [(10.5, True, 1), (20, False, 1)]


@pytest.mark.parametrize("header", ["status", "censor", "event"])
def test_ones_and_zeros_are_asked(header):
    text = f"value,{header},count\n5,1,2\n6,0,5000\n"
    assert asked(text, reader=read_sample) == ["one_means"]
    assert points(text, one_means="fail") == [(5, True, 2), (6, False, 5000)]


def test_a_single_column():
    assert [p.value for p in sample("1e20\n0.01\n-3\n").points] == [1e20, 0.01, -3]
    assert [(p.value, p.row) for p in sample(xlsx([[1.234], [7]])).points] == [(1.234, 1), (7, 2)]
    assert points("Gap\n1,5\n") == [(1.5, True, 1)]
    assert asked("100,1\n200,0\n", reader=read_sample) == ["decimal"]
    assert points("100,1\n", decimal="comma") == [(100.1, True, 1)]


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Strength (MPa)", "MPa"), ("Time to failure (min)", "minutes"), ("cycles", "cycles"), ("value", None)],
)
def test_the_unit_is_reported_and_values_are_kept(header, unit):
    reading = sample(f"{header},serial\n90,007\n")
    assert (reading.unit, reading.points[0].value, reading.points[0].serial) == (unit, 90, "007")


def test_files_in_different_units():
    assert [p[0] for p in points([("a", "hours\n2\n"), ("b", "minutes\n30\n")])] == [2, 0.5]
    assert places([("a", "hours\n2\n"), ("b", "cycles\n30\n")], reader=read_sample) == [(None, "cycles")]


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (
            "value,status\n5,\n,F\n1e999,F\n6,left\n7+,F\n",
            [(2, "status"), (3, "value"), (4, "value"), (5, "status"), (6, "status")],
        ),
        ("value,code\n5,F\n6,S\n", [(None, "code")]),
        ("stage,value\nA,5\nB,6\n", [(None, "stage")]),
        ("5\n6\nvalue\n7\n", [(1, ""), (2, "")]),
        ("12x\n5\n6\n", [(1, "")]),
        ("100\tF\n200\tS\n", [(1, "")]),
    ],
)
def test_refusals(text, where):
    assert places(text, reader=read_sample) == where


def test_summary_rows_are_not_points():
    text = "serial,strength\na,10\nb,20\nMean,15\n"
    assert asked(text, reader=read_sample) == ["totals"]
    assert len(points(text, totals="skip")) == 2


def test_one_stage_of_several():
    assert points("stage,value\nA,5\nB,6\n", stage="b") == [(6, True, 1)]


@pytest.mark.parametrize(
    "header",
    [
        "hours,status,number of events",
        "time,state,n_events",
        "age,status,No. of parts",
        "Lebensdauer,Zustand,Anzahl Teile",
        "Durée de vie,État,Nombre d'unités",
        "故障時間,状態,個数",
    ],
)
def test_counts_under_many_headers(header):
    reading = sample(f"{header}\n70,F,3\n95,S,12\n")
    assert [point.count for point in reading.points] == [3, 12]
    assert reading.counted == "2 rows are 15 units; 3 failed."


@pytest.mark.parametrize("header", ["w", "weight", "events", "wie viele", "units in lot", "group size"])
def test_a_column_that_might_be_the_count_is_asked(header):
    text = f"hours,status,{header}\n70,F,3\n95,S,12\n"
    (question,) = refusal(text, reader=read_sample).questions
    assert [label.partition("→ ")[2] for _, label in question.choices] == [
        "15 units, 3 failed",
        "2 units, 1 failed",
    ]
    assert points(text, count_column=header) == [(70, True, 3), (95, False, 12)]
    assert header in sample(text, count_column="none").notices[0]


def test_labels_and_row_numbers_are_named_but_not_asked():
    reading = sample("No.,hours,status,temperature\n1,70,F,85\n2,80,F,85\n3,95,S,125\n")
    assert (reading.counted, len(reading.notices)) == ("3 rows are 3 units; 2 failed.", 2)
    assert points("x,n\n70,3\n95,2\n") == [(70, True, 3), (95, True, 2)]
    assert asked("n,hours\n1,70\n2,80\n3,95\n", reader=read_sample) == ["count_column"]


def test_a_life_table():
    text = "hours,number failed,number censored\n100,2,\n250,1,6\n"
    assert points(text) == [(100, True, 2), (250, True, 1), (250, False, 6)]
    assert sample(text).counted == "2 rows are 9 units; 3 failed."


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("hours,failures\n100,1\n250,0\n", (3, "failures")),
        ("hours,failures,survivors\n100,1,9\n", (None, "survivors")),
        ("hours,what\n1,seal\n2,shaft\n3,lid\n4,Suspended\n", (None, "what")),
        ("hours,notes\n1,\n2,still running\n", (None, "notes")),
        ("hours,type\n1,Failure\n2,Other\n", (None, "type")),
        ("hours,status,Valid?\n1,F,yes\n2,F,no\n", (None, "Valid?")),
        ("Cycles (x1000)\n12\n", (None, "Cycles (x1000)")),
    ],
)
def test_no_unit_is_lost_in_silence(text, where):
    assert places(text, reader=read_sample) == [where]


def test_suspended_as_a_failure_mode():
    assert points("km,failure mode\n10,Seal\n20,Censored\n") == [(10, True, 1), (20, False, 1)]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Time to F or S", None),
        ("Time to F/S", None),
        ("Time to F or S (h)", "hours"),
        ("time_s", "seconds"),
        ("Durée d'essai", None),
        ("Life (kcycles)", "thousand cycles"),
    ],
)
def test_a_letter_is_not_always_a_unit(header, unit):
    assert sample(f"{header},status\n5,F\n").unit == unit
