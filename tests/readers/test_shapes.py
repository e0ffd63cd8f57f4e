"""Tables that must be reshaped before they are read. All of the data is invented."""

import csv
import io
from collections import Counter

import pytest

from reltrack.readers import ReadOptions, limits, read_sample

from .helpers import asked, files_of, places, read, refusal
from .test_workbooks import ods, ods_row, xlsx


def totals(content, **options):
    """(stage, trials or time, failures), in the order of the stages."""
    reading = read(content, **options)
    sizes, failures = Counter(), Counter()
    for record in reading.records:
        if not record.excluded:
            sizes[record.stage] += record.trials or record.time
            failures[record.stage] += record.failures
    return [(stage, sizes[stage], failures[stage]) for stage in reading.stages]


def rows_of(text):
    return [
        [int(cell) if cell.isdecimal() else cell or None for cell in row]
        for row in csv.reader(io.StringIO(text))
    ]


def as_ods(text):
    return ods("".join(ods_row(*(str(c) if c is not None else " " for c in row)) for row in rows_of(text)))


COUNTS = [("EVT", 12, 3), ("DVT", 25, 1)]
OF_COUNTS = {
    "transposed": "Stage,EVT,DVT\nTested,12,25\nFailed,3,1\n",
    "transposed, with a title, a total and a rate": (
        "Hinge life\n\n,EVT,DVT,Total\nTested,12,25,37\nFailed,3,1,4\nYield,75%,96%,89%\n\nChecked by: quality\n"
    ),
    "transposed, under a corner": "Outcome,EVT,DVT\nPass,9,24\nFail,3,1\n",
    "transposed, indented": ",Metric,EVT,DVT\n,Passed,9,24\n,Failed,3,1\n",
    "transposed, in Chinese": "阶段,EVT,DVT\n试验数,12,25\n失效数,3,1\n",
    "two rows": "Stage,Units,,Chamber,\n,Tested,Failed,Temp,RH\nEVT,12,3,40,85\nDVT,25,1,40,85\n",
    "two rows, wrapped": "Stage,Units,Number of\n,tested,failures\nEVT,12,3\nDVT,25,1\n",
    "two rows, with kinds of failure": (
        "Stage,Tested,Failures,,\n,,Seal,Motor,Total\nEVT,12,1,2,3\nDVT,25,1,0,1\n"
    ),
    "two rows, repeated": "Stage,Units,Units\nStage,Tested,Failed\nEVT,12,3\nDVT,25,1\n",
    "two rows, under Result": "Hinge life\nStage,Result,\n,Pass,Fail\nEVT,9,3\nDVT,24,1\nTotal,33,4\n",
    "a stage over pairs": (
        "Lot,EVT,,DVT,,Total,\n,Tested,Failed,Tested,Failed,Tested,Failed\n"
        "a,5,1,20,1,25,2\nb,7,2,-,-,7,2\nc,,,5,0,5,0\nTotal,12,3,25,1,37,4\n"
    ),
    "a field over stages": "Lot,Tested,,Failed,\n,EVT,DVT,EVT,DVT\na,5,20,1,1\nb,7,5,2,0\n",
    "stages in the headers": "Lot,EVT tested,EVT failed,DVT tested,DVT failed\na,5,1,20,1\nb,7,2,5,0\n",
    "stages in brackets": "Tested (EVT),Failed (EVT),Tested (DVT),Failed (DVT)\n12,3,25,1\n",
    "side by side, in another order": "Stage,Tested,Failed,,Stage,Failed,Tested\nEVT,12,3,,DVT,1,25\n",
    "sections with subtotals": (
        "Lot,Tested,Failed\nEVT,,\na,5,1\nb,7,2\nSubtotal,12,3\n\nDVT,,\nc,20,1\nd,5,0\nDVT total,25,1\n"
        "Grand total,37,4\n\nChecked by: quality\n"
    ),
    "sections in the column of stages": "Stage,Lot,Tested,Failed\nEVT,,,\n,a,12,3\nDVT,,,\n,c,25,1\n",
    "stacked": (
        "Hinge life\nEVT results\nLot,Tested,Failed\na,12,3\n\nDVT results\nLot,Failed,Tested\nc,1,25\n\n"
        "Summary\nLot,Tested,Failed\nboth,37,4\n"
    ),
    "stacked, with labels": "Stage:,EVT\nTested,Failed\n12,3\n\nStage:,DVT\nTested,Failed\n25,1\n",
    "stacked, with stages": "Spring\nStage,Tested,Failed\nEVT,12,3\n\nAutumn\nStage,Tested,Failed\nDVT,25,1\n",
}
RESULTS = [("EVT", 2, 1), ("DVT", 3, 1)]
OF_RESULTS = {
    "a column a stage": "Drop test\nUnit,EVT,DVT\n1,Pass,Fail\n2,Fail,Pass\n3,-,Pass\n",
    "a column a stage, in German": "Nr,EVT Ergebnis,DVT Ergebnis\n1,i.O.,n.i.O.\n2,n.i.O.,i.O.\n3,,i.O.\n",
    "a column a stage, with tallies": "No,EVT,DVT\n1,P,F\n2,F,P\n3,,P\nFailed,1,1\nYield,50%,67%\n",
    "stacked, with remarks": (
        "EVT\nRig:,North\nSerial,Result\na,P\nb,F\n\nDVT\nRig:,South\nSerial,Result\nc,P\nd,F\ne,P\n"
    ),
    "ones for ticks": "Stage,Pass,Fail\nEVT,1,\nEVT,,1\nDVT,1,\nDVT,,1\nDVT,1,\n",
    "a column a stage, and nothing else": "EVT,DVT\nOK,OK\nNG,NG\n,OK\n",
    "side by side, with titles": (
        "Drop test\nEVT build,,,,DVT build\nSerial,Result,,Serial,Result\ne1,OK,,d1,OK\ne2,NG,,d2,NG\n,,,d3,OK\n"
    ),
    "side by side, with no gap": "Stage,Result,Stage,Result\nEVT,P,DVT,P\nEVT,F,DVT,F\n,,DVT,P\n",
    "sections": "Serial,Result,Notes\nStage: EVT\ne1,pass\ne2,fail,bent\nStage: DVT\nd1,pass\nd2,fail\nd3,pass\n",
    "ticks": "Stage,Serial,OK,NG,Not tested\nEVT,1,✓,,\nEVT,2,,✗,\nDVT,3,x,-,\nDVT,4,,X,\nDVT,5,X,,\nDVT,6,,,X\n",
    "ticks under a header of two rows": "Stage,Result,\n,Pass,Fail\nEVT,x,\nEVT,,x\nDVT,x,\nDVT,,x\nDVT,x,\n",
    "ticks under stages": "Unit,EVT,,DVT,\n,Pass,Fail,Pass,Fail\n1,x,,x,\n2,,x,,x\n3,,,x,\n",
    "ticks in sections": "Serial,Pass,Fail\nEVT,,\ne1,x,\ne2,,x\nDVT,,\nd1,x,\nd2,,x\nd3,x,\nTotal,3,2\n",
    "transposed": "Stage,EVT,EVT,DVT,DVT,DVT\nSerial,a,b,c,d,e\nResult,Pass,Fail,Pass,Fail,Pass\n",
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [pytest.param(text, COUNTS, id=name) for name, text in OF_COUNTS.items()]
    + [pytest.param(text, RESULTS, id=name) for name, text in OF_RESULTS.items()],
)
def test_a_shape_is_read_with_a_notice_and_no_question(text, expected):
    for content in (text, text.replace(",", ";"), text.replace(",", "\t"), as_ods(text)):
        assert totals(content) == expected
    assert read(text).notices


def test_shapes_in_a_workbook_with_merged_cells():
    def merge(*ranges):
        return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]

    assert totals(xlsx(rows_of(OF_COUNTS["a stage over pairs"]), merge("A1:A2", "B1:C1", "D1:E1"))) == COUNTS
    assert totals(xlsx(rows_of(OF_COUNTS["two rows, under Result"]), merge("A2:A3", "B2:C2"))) == COUNTS
    assert totals(xlsx(rows_of(OF_COUNTS["a field over stages"]), merge("A1:A2", "B1:C1", "D1:E1"))) == COUNTS
    beside = "Stage,Result,,Stage,Result\nEVT,P,,DVT,P\n,F,,,F\n,,,,P\n"
    assert totals(xlsx(rows_of(beside), merge("A2:A3", "D2:D4"))) == RESULTS


@pytest.mark.parametrize(
    "text",
    [
        "stage trials failures\nEVT 12 3\nDVT 25 1\n",
        "Hinge life test\n\nStage  Units tested  Failures\n-----  ------------  --------\n"
        "EVT              12         3\nDVT              25         1\n",
        "stage  notes      trials  failures\nEVT    new hinge      12         3\nDVT                   25         1\n",
        'stage "units tested" failures\nEVT 12 3\nDVT 25 1\n',
        "Stage    EVT  DVT\nTested    12   25\nFailed     3    1\n",
    ],
)
def test_spaces_between_columns(text):
    assert totals(text) == COUNTS


def test_spaces_that_do_not_settle_the_columns():
    assert places("stage lot trials failures\nEVT a 12 3\nDVT 25 1\n") == [(3, "")]
    assert places("stage trials failures\nEVT 12 3\nRev B 25 1\n") == [(3, "")]
    assert totals("Test result\npass\nnot run\n", stage="A") == [("A", 1, 0)]


def test_a_transposed_table_of_times():
    text = "Phase,Alpha,Beta\nTest time (min),600,1500\nFailures,4,2\n"
    assert totals(text) == [("Alpha", 10, 4), ("Beta", 25, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Serial,250 h,500 h,1000 h\na,Pass,Pass,Pass\nb,Pass,Fail,Fail\nc,OK,,\nd,Pass,Pass,NG\n",
        "Serial,1000 hrs,500 hrs,250 hrs\na,Pass,Pass,Pass\nb,,Fail,Pass\nc,,,OK\nd,NG,Pass,Pass\n",
        "Serial,Read point (h),,\n,250,500,1000\na,P,P,P\nb,P,F,\nc,P,not tested,\nd,P,P,F\n",
        "Part,T=0h,after 250h,after 500h,after 1000h\na,P,P,P,P\nb,P,P,F,-\nc,P,P,-,-\nd,P,P,P,F\n",
    ],
)
def test_a_column_a_read_point(text):
    assert totals(text, stage="Q", kind="timed") == [("Q", 2750, 2)]
    assert totals(text, stage="Q", kind="pass_fail") == [("Q", 4, 2)]
    assert points(text) == [(250, False, 1), (500, True, 1), (1000, False, 1), (1000, True, 1)]


def test_read_points_beside_an_overall_result_and_in_sections():
    text = "Serial,100,300,Result\nEVT,,,\na,P,P,Pass\nb,F,,Fail\nDVT,,,\nc,P,P,Pass\n"
    assert totals(text, kind="timed") == [("EVT", 400, 1), ("DVT", 300, 0)]
    assert places(text + "d,P,P,Fail\n", kind="timed") == [(7, "Result")]


def test_columns_of_results_that_name_no_stage_are_asked_about():
    text = "Serial,Leak,Noise\na,Pass,Pass\nb,Fail,Fail\nc,Pass,Fail\n"
    assert asked(text, stage="A") == ["result_columns"]
    assert totals(text, stage="A", result_columns="unit") == [("A", 3, 2)]
    assert totals(text, stage="A", result_columns="trials", trial="row") == [("A", 6, 3)]
    assert totals(text, result_columns="stages") == [("Leak", 3, 1), ("Noise", 3, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Lot,Tested,Failed\nSteel\na,12,3\nBrass\nb,25,1\n",
        "Steel,,,Brass\nTested,Failed,,Tested,Failed\n12,3,,25,1\n",
        ",Steel,Brass\nTested,12,25\nFailed,3,1\n",
    ],
)
def test_headings_that_may_not_be_stages_are_asked_about(text):
    assert asked(text) == asked(text, stage="A") == ["headings"]
    assert totals(text, headings="stages") == [("Steel", 12, 3), ("Brass", 25, 1)]
    assert totals(text, headings="other", stage="A") == [("A", 37, 4)]


def test_kinds_of_failure_without_a_total_are_asked_about():
    text = "Stage,Tested,Failures,\n,,Seal,Motor\nEVT,12,1,2\nDVT,25,1,0\n"
    assert asked(text) == ["count_from"]
    assert totals(text, count_from="*") == COUNTS


def test_a_subtotal_without_a_label_is_asked_about():
    text = "Lot,Tested,Failed\nEVT,,\na,5,1\nb,7,2\n,12,3\nDVT,,\nc,20,1\nd,5,0\n,25,1\n"
    assert asked(text) == ["totals"]
    assert totals(text, totals="skip") == COUNTS


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("Serial,Result\nEVT,\ne1,pass\ne2,\ne3,fail\nDVT,\nd1,pass\n", (4, "Result")),
        ("Part,Result\nEVT,\nleft,pass\nright,\nDVT,\nleft,pass\n", (4, "Result")),
        ("Stage,EVT,DVT\nTested,12,25\nFailed,3,few\n", (3, "C")),
        ("Stage,Pass,Fail\nEVT,x,\nEVT,x,x\n", (3, "Result")),
        ("Stage,Pass,Fail\nEVT,x,\nEVT,,\n", (3, "Result")),
        ("Stage,Tested,Failed,,Stage,Tested,Failed\nEVT,5,1,,DVT,5,1\nEVT,5,1,,DVT,5,6\n", (3, "Failed")),
        ("Lot,EVT tested,EVT failed,DVT tested,DVT failed\na,1,200,1,20,1\n", (2, "")),
    ],
)
def test_a_fault_is_named_where_the_user_sees_it(text, where):
    assert places(text) == [where]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Stage,EVT\nTested,9\nFailed,4\n\nSerial,Result\na,pass\nb,fail\n", (2, 1)),
        ("Serial,Result,,Stage,Lab\na,pass,,,x\nb,fail,,,x\n", (2, 1)),
        ("Stage,EVT\n,Serial,Result\n0,a,pass\n1,b,fail\n", (2, 1)),
        ("Form 7 - Rev B\nSerial,Result\na,pass\nb,fail\n\nChecked by: quality\n", (2, 1)),
        ("Result,Operator\nPass,17\nFail,18\n", (2, 1)),
        ("Pass,Fail\n9,1\n1,0\n", (11, 1)),
    ],
)
def test_plain_tables_that_resemble_a_shape(text, expected):
    assert totals(text, stage="A") == [("A", *expected)]


def test_two_sets_of_results_of_the_same_units_are_not_added_up():
    text = "Stage,Initial,,Final,\n,Tested,Failed,Tested,Failed\nEVT,12,3,12,1\n"
    assert "several sets of counts" in str(refusal(text))


def test_the_limit_on_rows_holds_after_reshaping(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    assert "more than 5 rows" in str(refusal("EVT,DVT\n" + "pass,fail\n" * 3))
    units = "Serial,1 h,2 h\na,P,P\nb,P,P\nc,P,P\n"
    assert "more than 5 rows" in str(refusal(units, stage="A", kind="timed"))


def sheets(**contents):
    def drop_first(sheet):
        sheet.parent.remove(sheet)

    return xlsx([], drop_first, **{name: rows_of(text) for name, text in contents.items()})


EVT, DVT = "Serial,Result\ne1,pass\ne2,fail\n", "Serial,Result\nd1,pass\nd2,fail\nd3,pass\n"
SUMMARY = "Stage,Tested,Failed\nEVT,2,1\nDVT,3,1\nTotal,5,2\n"


def test_a_sheet_a_stage_beside_a_summary():
    data = sheets(Summary=SUMMARY, EVT=EVT, **{"DVT results": DVT})
    assert totals(data) == totals(data, sheet="*") == totals(data, sheet="summary") == RESULTS
    assert 'not read: "Summary"' in read(data).notices[0]
    assert totals(data, sheet="*", stage="A") == [("A", 5, 2)]


def test_sheets_that_may_not_be_stages_are_asked_about():
    data = sheets(Steel=EVT, Brass=DVT)
    assert asked(data) == ["sheet"]
    assert totals(data, sheet="*stages") == [("Steel", 2, 1), ("Brass", 3, 1)]
    assert asked(sheets(EVT=EVT, DVT=DVT, PVT="Serial,Call\np1,pass\n")) == ["sheet"]
    for other in ({"Figures": SUMMARY}, {"Summary": SUMMARY.replace("DVT", "PVT")}, {"EVT (old)": EVT}):
        assert asked(sheets(EVT=EVT, DVT=DVT, **other)) == ["sheet"]


def points(content, **options):
    return sorted(
        (p.value, p.failed, p.count) for p in read_sample(files_of(content), ReadOptions(**options)).points
    )


@pytest.mark.parametrize(
    "text",
    [
        "Failures,Suspensions\n120,500\n340,\n",
        "Time to failure (h),Suspension time (h)\n120,500\n340,\n",
        "Bearings\nSurvivors,,,Failures,\nHours,Qty,,Hours,Qty\n500,1,,120,1\n,,,340,1\n",
        "Ausfallzeit (h);Anzahl;;Durchläufer (h);Anzahl\n120;1;;500;1\n340;1;;;\n",
        "Serial,Failure time,Survivor time\na,120,\nb,,500\nc,340,\n",
        "Hours\nFailures\n120\n340\nSuspensions\n500\n",
        "Failures\n120\n340\n\nSuspensions\n500\n",
        "Failures\nHours,Qty\n120,1\n340,1\n\nSurvivors\nHours,Qty\n500,1\n",
        "Hours,120,340,500\nStatus,F,F,S\n",
        "hours status\n120 F\n340 F\n500 S\n",
        "Failure time,Censored\n120,0\n340,0\n500,1\n",
    ],
)
def test_shapes_of_a_life_sample(text):
    assert points(text) == [(120, True, 1), (340, True, 1), (500, False, 1)]


def test_the_stages_of_a_sample_are_never_pooled():
    text = "EVT (h),DVT (h)\n120,400\n340,\n"
    assert asked(text, reader=read_sample) == ["stage"]
    assert points(text, stage="dvt") == [(400, True, 1)]
