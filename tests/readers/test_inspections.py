"""Samples whose failures were found at inspections. All of the data is invented."""

import pytest

from reltrack.readers import ReadOptions, read_sample

from .helpers import asked, files_of, places
from .test_workbooks import xlsx


def units(content, **options):
    """(last seen working, value, count); a suspension has "+" for the first."""
    points = read_sample(files_of(content), ReadOptions(**options)).points
    return sorted(((p.last_seen_working if p.failed else "+", p.value, p.count) for p in points), key=repr)


BETWEEN = [("+", 300, 1), (0, 100, 1), (100, 250, 1)]


@pytest.mark.parametrize(
    "headers",
    [
        ("Last inspected", "Found failed"),
        ("Last inspection time (h)", "Failure found at (h)"),
        ("Hours at last good check", "Hours"),
        ("last_ok", "failure_time"),
        ("Previous inspection", "Inspection"),
        ("From (h)", "To (h)"),
        ("Interval start", "Interval end"),
        ("left", "right"),
        ("Letzte Prüfung (h)", "Ausfall festgestellt (h)"),
        ("Zuletzt geprüft", "Ausfallzeit"),
        ("Dernière inspection", "Défaillance constatée"),
        ("Última inspección", "Fallo detectado"),
        ("上次检查时间", "发现失效时间"),
        ("前回点検時間", "故障発見時間"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_two_times_are_never_an_exact_failure(headers, order):
    rows = [headers, ("", "100"), ("100", "250"), ("300", "")]
    assert units("".join(",".join(row[::order]) + "\n" for row in rows)) == BETWEEN


@pytest.mark.parametrize(
    "content",
    [
        "Number in State,Last Inspected,State F or S,State End Time\n1,0,F,100\n1,100,F,250\n1,250,S,300\n",
        "serial,last inspected,found failed,status\na,0,100,F\nb,100,250,F\nc,300,-,\n",
        "last inspected (h);found failed\n0;100\n100,0;250\n300;not failed\n",
        "last inspected (h),found failed (h)\nh,h\n0,100\n100,250\n300,\n",
        "from,to,failures\n0,100,1\n100,250,1\n300,inf,1\n",
        "Serial,100 h,250 h,300 h\na,fail,,\nb,pass,fail,\nc,pass,pass,pass\n",
        xlsx([["Found failed", "Last inspected"], [100, 0], [250, 100], ["", 300]]),
    ],
)
def test_layouts_of_intervals(content):
    assert units(content) == BETWEEN


def test_equal_times_are_an_exact_failure():
    assert units("last inspected,found failed\n80,80\n") == [(None, 80, 1)]


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("last inspected,found failed\n300,250\n", (2, "last inspected")),
        ("last inspected,found failed,status\n300,,F\n", (2, "status")),
        ("last inspected (days),found failed (h)\n3,250\n", (None, "last inspected (days)")),
        ("last visit,life\n100,250\n200,310\n", (None, "last visit")),
        ("seen running (h),failure time\n100,250\n200,310\n", (None, "seen running (h)")),
        ("from,hours\n100,250\n", (None, "from")),
        ("hours,found failed\n168,2\n500,3\n", (None, "hours")),
        ("read point,failures\n168,2\n500,3\n", (None, "failures")),
        ("read point,failures,survivors\n168,2,0\n500,3,40\n", (None, "survivors")),
        ("read point,failures,on test\n168,2,50\n168,3,50\n", (3, "read point")),
    ],
)
def test_what_is_in_doubt_is_refused(text, where):
    assert places(text, reader=read_sample) == [where]


READ = [("+", 1000, 90), (0, 168, 2), (168, 500, 3), (500, 1000, 5)]


@pytest.mark.parametrize(
    "content",
    [
        "Read point (h),Failed,On test\n168,2,100\n500,3,98\n1000,5,95\n",
        "Read point (h),Failed,On test\n0,0,100\n168,2,98\n500,3,95\n1000,5,90\nTotal,10,\n",
        "Hours,Found failed,Survivors\n1000,5,90\n500,3,95\n168,2,98\n",
        "Hours,Found failed,Survivors\n168,2,98\n500,5,95\n1000,10,90\n2000,,\n",
        "Inspection time,Cumulative failures,Sample size\n168,2,100\n500,5,100\n1000,10,100\n",
        "Read point,Failures,Suspensions\n168,2,0\n500,3,0\n1000,5,90\n",
        "Read point (h),168,500,1000\nFailures,2,3,5\nUnits on test,100,98,95\n",
        "Prüfzeitpunkt (h);Ausfälle;Überlebende\n168;2;98\n500;3;95\n1000;5;90\n",
        "检查时间,失效数,剩余数\n168,2,98\n500,3,95\n1000,5,90\n",
    ],
)
def test_read_points(content):
    assert units(content) == READ


@pytest.mark.parametrize(
    "text",
    [
        "hours,failures,survivors\n168,2,98\n500,3,95\n1000,5,90\n",
        "hours,status,count\n168,F,2\n500,F,3\n1000,F,5\n1000,S,90\n",
    ],
)
def test_read_points_that_are_only_suggested_are_asked(text):
    assert asked(text, reader=read_sample) == ["found_at"]
    assert units(text, found_at="inspection") == READ
    assert {seen for seen, _, _ in units(text, found_at="exact")} == {None, "+"}


def test_a_column_for_each_read_point():
    text = "Lot,Sample size,168 h,500 h,1000 h\nA,100,2,3,5\nB,20,0,0,\nTotal,120,2,3,5\n"
    assert asked(text, reader=read_sample) == ["read_counts"]
    assert units(text, read_counts="new") == [READ[0], ("+", 500, 20), *READ[1:]]
    assert units(text, read_counts="cumulative")[2:] == [(0, 168, 2), (168, 500, 1), (500, 1000, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "read point,failures,on test\n168,3,100\n500,1,87\n",
        "read point,failures,removed,survivors\n168,3,10,87\n500,1,0,86\n",
        "read point,failures,removed,sample size\n168,3,10,100\n500,1,,100\n",
    ],
)
def test_units_that_leave_are_suspended_where_last_seen(text):
    assert units(text) == [("+", 168, 10), ("+", 500, 86), (0, 168, 3), (168, 500, 1)]


def test_the_preview_says_how_it_counted():
    reading = read_sample(files_of("read point,failures,survivors\n168,2,98\n500,3,95\n"))
    assert (
        reading.counted
        == "2 rows are 100 units; 5 failed, of which 3 between two inspections and 2 before the first."
    )


def test_survivors_with_times_of_their_own_are_a_second_list_and_no_read_points():
    lists = b"Failure time (h),Number failed,,Survivor time (h),Number surviving\n90,2,,300,5\n210,1,,800,4\n260,3,,,\n"
    assert read_sample([("lists.csv", lists)]).counted == "3 rows are 15 units; 6 failed."
