"""Encodings, numbers, units and dates."""

from datetime import date
from decimal import Decimal

import pytest

from .helpers import asked, counts, places, read, refusal, times


@pytest.mark.parametrize(
    ("stage", "encoding"),
    [
        *[
            ("Größe 初样", name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        *[(stage, "cp1252") for stage in ("Größe", "Prüfung", "Été 85°C", "A – B")],
        *[(stage, "gb18030") for stage in ("初样", "正样A", "第一阶段")],
    ],
)
def test_encodings(stage, encoding):
    assert counts(f"stage,result\r\n{stage},pass\r\n".encode(encoding)) == [(stage, 1, 0)]


@pytest.mark.parametrize(("stage", "encoding"), [("Этап один два", "cp1251"), ("しけん試作", "cp932")])
def test_other_code_pages_are_asked(stage, encoding):
    data = f"stage,result\n{stage},pass\n".encode(encoding)
    assert encoding in dict(refusal(data).questions[0].choices)
    beside_utf8 = [("a.csv", data), ("b.csv", "stage,result\nÉté,pass\n")]
    assert read(beside_utf8, encoding=encoding).stages == [stage, "Été"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "1.234"], [1.5, 1234]),
        (["1.5", "1,234"], [1.5, 1234]),
        (["1.234,5", "1 234,5", "0,125"], [1234.5, 1234.5, 0.125]),
        (["1,234,567", "1'234.5", "1,23,456", "1\u202f234"], [1234567, 1234.5, 123456, 1234]),
        (["1.5E+03", ".5", "+2"], [1500, 0.5, 2]),
        (["12:30", "100:00:36", "90 min", "2h"], [12.5, 100.01, 1.5, 2]),
    ],
)
def test_times(cells, expected):
    text = "stage;hours;failures\n" + "".join(f"A;{cell};0\n" for cell in cells)
    assert [time for _, time, _ in times(text)] == expected


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ('stage,hours,failures\nA,"1,234",0\n', 1234, 1.234),
        ("stage;hours;failures\nA;1.234;0\n", 1.234, 1234),
        ("stage\thours\tfailures\nA\t1,234\t0\n", 1234, 1.234),
        ('stage,hours,failures\nA,1.234,0\nA,"2,345",0\n', 1.234, 1234),
    ],
)
def test_a_doubtful_decimal_mark_is_asked(text, point, comma):
    assert asked(text) == ["decimal"]
    assert (times(text, decimal="point")[0][1], times(text, decimal="comma")[0][1]) == (point, comma)


def test_decimal_marks_that_need_no_question_or_conflict():
    assert times("stage,hours,failures\nA,1.234,0\n") == [("A", 1.234, 0)]
    assert counts('stage,trials,failures\nA,"1,234",0\n') == [("A", 1234, 0)]
    assert counts("stage;trials;failures\nA;1.000;0\nB;20;0\n")[0] == ("A", 1000, 0)
    assert asked("stage;trials;failures\nA;1.000;0\n") == ["decimal"]
    mixed = "stage;hours;failures\nA;1,5;0\nA;2.5;0\n"
    assert asked(mixed) == ["decimal"]
    assert places(mixed, decimal="comma") == [(3, "hours")]


@pytest.mark.parametrize(
    ("header", "wanted", "unit", "value"),
    [
        ("Time (min)", None, "hours", "1.666666667"),
        ("time_s", "minutes", "minutes", "1.666666667"),
        ("Duration [days]", None, "hours", "2400"),
        ("试验时间（分钟）", "seconds", "seconds", "6000"),
        ("Operating hours", "days", "days", "4.166666667"),
        ("time", "cycles", "cycles", "100"),
        ("Cycles", None, "cycles", "100"),
        ("Distance (mi)", "km", "km", "160.9344"),
        ("miles", None, "miles", "100"),
    ],
)
def test_units(header, wanted, unit, value):
    reading = read(f"stage,{header},failures\nA,100,1\n", time_unit=wanted)
    assert (reading.time_unit, reading.records[0].time) == (unit, Decimal(value))


@pytest.mark.parametrize("header", ["cycles", "time (months)", "hours (x1000)", "Time (1000 h)"])
def test_a_unit_that_cannot_be_converted_is_an_error(header):
    assert places(f"stage,{header},failures\nA,100,1\n", time_unit="hours") == [(None, header)]


def test_units_by_row():
    text = "stage,time,time unit,failures\nA,30,min,0\nA,2,days,1\n"
    assert times(text) == [("A", 0.5, 0), ("A", 48, 1)]
    assert places(text + "A,5,km,0\n") == [(4, "time unit")]


def test_clock_durations_in_doubt():
    text = "stage,Time (min),failures\nA,12:30,0\n"
    assert asked(text) == ["duration"]
    assert times(text, duration="m:ss", time_unit="minutes") == [("A", 12.5, 0)]
    assert times(text.replace("min", "mm:ss"), time_unit="seconds") == [("A", 750, 0)]
    assert places("date,time,stage,failures\n2026-01-05,14:30,A,0\n") == [(None, "time")]


def dates(*cells, **options):
    text = "stage;result;date\n" + "".join(f"A;pass;{cell}\n" for cell in cells)
    return [record.date for record in read(text, **options).records]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2026-03-14",
            "2026/3/14",
            "20260314",
            "2026年3月14日",
            "14.03.2026",
            "14/3/26",
            "3/14/2026 2:05 PM",
        ),
        *(
            "14-Mar-26",
            "March 14, 2026",
            "Sat, 14 Mar 2026 10:00:00 GMT",
            "14th of March 2026",
            "14. März 2026",
        ),
        *("2026-03-14T23:30:00+08:00", "46095", "46095.75", "14MAR2026", "Sat Mar 14 10:00:00 2026"),
    ],
)
def test_date_spellings(cell):
    assert dates(cell, "") == [date(2026, 3, 14), None]


def test_day_or_month_first():
    assert asked("stage,result,date\nA,pass,03/04/2026\n") == ["date_order"]
    assert dates("03/04/2026", date_order="mdy") == [date(2026, 3, 4)]
    assert dates("03/04/2026", "13/04/2026")[0] == date(2026, 4, 3)
    assert dates("03/04/2026", "04/13/2026")[0] == date(2026, 3, 4)
    assert dates("04/04/2026") == [date(2026, 4, 4)]
    text = "stage,result,date\nA,pass,13/04/2026\nA,pass,04/13/2026\nA,pass,2026-02-30\nA,pass,March 2026\n"
    assert places(text) == [(3, "date"), (4, "date"), (5, "date")]


def test_serials_stay_text():
    records = read('stage,result,S/N\nA,pass,001234\nA,pass,1E5\nA,pass,="0042"\n').records
    assert [record.serial for record in records] == ["001234", "1E5", "0042"]


@pytest.mark.parametrize(
    ("stage", "encoding"), [("Дубо Нота", "cp1251"), ("양산 단계", "cp949"), ("锂", "gb18030")]
)
def test_bytes_that_give_only_rare_chinese_characters_are_asked(stage, encoding):
    assert asked(f"stage,result\n{stage},pass\n".encode(encoding)) == ["encoding"]


def test_a_row_of_units():
    assert times("stage,time,failures\n,[min],-\nA,90,1\n") == [("A", 1.5, 1)]


def test_names_that_look_the_same_are_one_stage():
    reading = read("stage,result\nPre\u0301 A,pass\nPré Ａ,pass\nPré-A,pass\n")
    assert reading.stages == ["Pré A", "Pré-A"]
    assert "misspelling" in reading.notices[0]
