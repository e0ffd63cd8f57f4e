"""Layouts, headers, and the rows that are not records."""

import pickle
from dataclasses import fields

import pytest

from reltrack.readers import ReadError, ReadOptions, read_files, stage_key
from reltrack.readers.model import CHOICES

from .helpers import asked, counts, places, read, refusal, times

CLEAN = [("A", 10, 2), ("B", 20, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "stage,trials,failures\nA,10,2\nB,20,1\n",
        "Successes,cost,STAGE, Trials \r\n8,x,A,10\r\n19,y,B,20",
        "phase;passed;failed\rA;8;2\rB;19;1\r",
        "Build\tUnits Tested\tNo. of failures\tPass %\nA\t10\t2\t80%\nB\t20\t1\t95%\n",
        "sep=|\nstage|n|NG|OK\nA|10|2|8\nB|20|1|19\n",
        "阶段,试验数,成功数,失效数\nA,10,8,2\nB,20,19,1\n合计,30,27,3\n",
        "Test results, by stage\nResult;final\n\nstage;trials;failures\n\nA;10;2\n;;\nB;20;1\n",
        '"stage" , "trials" , "failures" \n"A" , "10" , "2" \n"B" , 20.0 , 1\n',
        ",,,\n,stage,trials,failures,\n,A,10,2,\n,B,20,1,\nTotal,,30,3,\n",
        "stage,trials,failures\nA,10,2\nStage,Trials,Failures\nB,20,1\n",
        "stage,trials,failures\nA,10,2\nA Total,10,2\nB,20,1\nB Total,20,1\nGrand Total,30,3\n",
        "stage,trials,failures\nTotal (2 stages),30,3\nA,10,2\nB,20,1\n",
        "stage,trials,failures\nA,10,2\nB,20,1\n,30,3\n",
        "stage,trials,failures\nA,10,2\nB,20,1\nTOTAL:,30,\n\nChecked by: quality\n",
        "stage,build,trials,failures\nA,7,10,2\nB,7,20,1\n",
        "```csv\nstage,trials,failures\nA,10,2\nB,20,1\n```\n",
        "stage,trials,hours,failures\nA,10,,2\nB,20,,1\n",
        "stage,trials,failures\nA,１０,２\nB,20,1,\n",
    ],
)
def test_tables_as_people_save_them(text):
    assert counts(text) == CLEAN


@pytest.mark.parametrize(
    ("good", "bad"),
    [("PASS", "Fail"), (" ok", "NG "), ("合格", "不合格"), ("P", "F"), ("Go", "No-Go"), ("✓", "✗")],
)
def test_result_words(good, bad):
    assert counts(f"stage,result\nA,{good}\nA,{bad}\n") == [("A", 1, 0), ("A", 1, 1)]


@pytest.mark.parametrize("header", ["result", "pass/fail", "status"])
def test_one_is_asked_under_a_neutral_header(header):
    text = f"stage,{header}\nA,1\nA,0\n"
    assert asked(text) == ["one_means"]
    assert counts(text, one_means="pass") == [("A", 1, 0), ("A", 1, 1)]
    assert counts(text, one_means="fail") == [("A", 1, 1), ("A", 1, 0)]


@pytest.mark.parametrize(
    ("header", "failures"),
    [("passed", 0), ("Failed?", 1), ("合格", 0), ("result (1=fail)", 1), ("Result (pass = 1)", 0)],
)
def test_a_header_that_settles_one_outranks_the_option(header, failures):
    assert counts(f"stage,{header}\nA,1\n", one_means="fail") == [("A", 1, failures)]


def test_runs_without_a_verdict_are_kept_as_excluded():
    reading = read("stage,result\nA,pass\nA,Aborted\n")
    assert [(r.excluded, r.failures) for r in reading.records] == [(False, 0), (True, 0)]
    assert "Aborted" in reading.records[1].exclusion_reason
    assert "1 record(s)" in reading.notices[-1]


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("stage,result\nA,pass\nA,\nA,maybe\n", [(3, "result"), (4, "result")]),
        ("stage,result\nA,pass\n\nEVT build two\nEVT build two,pass\n", [(4, "result")]),
        ("stage,result\nEVT build two,pass\n\nEVT build two\n", [(4, "result")]),
        ('Title\n\nstage,notes,result\nA,"two\nlines",pass\nA,,\n', [(6, "result")]),
        (
            "stage,trials,failures\nA,5,6\nA,-1,0\nA,2.5,0\nA,nan,0\n",
            [(2, "failures"), (3, "trials"), (4, "trials"), (5, "trials")],
        ),
        (
            "stage,trials,failures\nA,5,\nA,5,20%\nA,1000000001,0\n",
            [(2, "failures"), (3, "failures"), (4, "trials")],
        ),
        ("stage,trials,successes,failures\nA,10,8,1\n", [(2, "trials")]),
        ("stage,trials,successes\nA,10,11\n", [(2, "successes")]),
        ("stage,result,failures\nA,pass,1\nA,fail,1\nA,pass,\n", [(2, "failures")]),
        ("stage,n,failed\nA,1,0\nA,2,1\nA,3,0\n", [(None, "n")]),
        ("stage,result,total\nA,pass,1\nA,fail,0\n", [(3, "total")]),
        ("stage,result,qty\nA,pass,1\nA,fail,10\n", [(3, "qty")]),
        (
            "stage,hours,failures\nA,inf,0\nA,-1,0\nA,0,1\nA,1e13,0\n",
            [(2, "hours"), (3, "hours"), (4, "hours"), (5, "hours")],
        ),
        ("stage,hours,failures\nA,1,234,5\n", [(2, "")]),
        ("stage,hours,failures,notes\nA,10,1,\nA,1,234,5,\n", [(3, "")]),
        ("stage,trials,failures,notes\nA,100,10,x\nA,100,1", [(3, "")]),
        ('stage,result,notes\nA,pass,"open\nA,fail,\nA,fail,\n', [(2, "")]),
        ("A,10,2\nstage,trials,failures\nB,20,1\n", [(1, "")]),
        ("stage,result,Result\nA,pass,fail\n", [(1, "Result")]),
        ("stage,result\n#REF!,pass\n", [(2, "stage")]),
        (f"stage,result,serial\nA,pass,{'9' * 201}\n", [(2, "serial")]),
        ("stage,result\nA,pa\0ss\n", [(2, "")]),
        ("stage,failures\nA,1\n", [(None, "")]),
        ("stage,result\n", [(None, "")]),
        ("", [(None, "")]),
    ],
)
def test_bad_rows_are_named(text, where):
    assert places(text) == where


def test_units_of_a_measurement_are_no_count_of_trials():
    assert counts("stage,result,reading,units\nA,pass,3.3,V\n") == [("A", 1, 0)]


def test_problems_are_capped_and_counted():
    error = refusal("stage,result\n" + "A,?\n" * 250)
    assert (len(error.problems), error.problem_count) == (100, 250)
    assert str(pickle.loads(pickle.dumps(error))).endswith("150 more.")


def test_a_record_id_twice_names_both_rows():
    (problem,) = refusal("stage,result,record id\nA,pass,7\nA,pass,8\nA,fail,7\n").problems
    assert (problem.row, problem.column) == (4, "record id")
    assert "row 2" in problem.message


@pytest.mark.parametrize(
    "rows",
    ["A,10,2\nB,20,1\nTotal,31,3", "A,10,2\nB,20,1\nA total,12,2", "A,5,0\n,5,1\n,10,1"],
)
def test_a_doubtful_total_is_asked(rows):
    text = f"stage,trials,failures\n{rows}\n"
    assert asked(text) == ["totals"]
    assert len(counts(text, totals="skip", blank_stage="above")) == 2
    assert len(counts(text, totals="keep", blank_stage="above")) == 3


def test_unlabelled_subtotals_under_merged_stages_are_not_counted_silently():
    text = "stage,trials,failures\nA,5,0\n,6,1\n,11,1\nB,7,1\n,8,1\n,15,2\n"
    assert asked(text) == ["totals"]
    assert counts(text, totals="skip") == [("A", 5, 0), ("A", 6, 1), ("B", 7, 1), ("B", 8, 1)]


def test_records_that_resemble_totals_are_kept():
    text = "stage,trials,failures,notes\nA,5,0,\nB,5,0,\nC,10,0,all\nTotal dose,7,1,\nD,3,0,total\n"
    assert [stage for stage, *_ in counts(text)] == ["A", "B", "C", "Total dose", "D"]


def test_totals_under_trials_and_times():
    assert counts("stage,result\nA,pass\nA,fail\nTotal,2\n") == [("A", 1, 0), ("A", 1, 1)]
    assert len(times("stage,hours,failures\nA,10.5,1\nB,20.25,0\nSum,30.75,1\n")) == 2


def test_blank_stages():
    merged = "stage,result\nA,pass\n,fail\nB,pass\n,pass\n"
    assert [stage for stage, *_ in counts(merged)] == list("AABB")
    assert asked(merged, stage="C") == ["blank_stage"]
    forgotten = "stage,result\nA,pass\nA,fail\n,pass\nB,pass\n"
    assert places(forgotten) == [(4, "stage")]
    assert [stage for stage, *_ in counts(forgotten, blank_stage="above")] == list("AAAB")
    assert [stage for stage, *_ in counts(forgotten, stage="C")] == list("AACB")
    assert asked("stage,result\nA,pass\n,fail\n") == ["blank_stage"]
    assert places("stage,result\n,pass\nA,fail\n", blank_stage="above") == [(2, "stage")]


def test_the_chosen_stage_fills_but_does_not_override():
    assert asked("result\npass\n") == ["stage"]
    assert counts("result\npass\n", stage="DVT") == [("DVT", 1, 0)]
    reading = read("stage,result\nA,pass\n", stage="DVT")
    assert reading.stages == ["A"]
    assert "DVT" in reading.notices[0]


def test_stage_order_and_spelling():
    assert read("stage,result\nEVT  2,pass\nB,pass\n evt 2,fail\n").stages == ["EVT 2", "B"]
    assert stage_key(" Evt\u00a0 2") == stage_key("EVT 2")
    dated = "stage,result,date,x\nB,pass,2026-02-01,1\nC,pass,,3\nA,pass,2026-03-01,2\nA,pass,2026-01-01,2\n"
    assert read(dated).stages == ["A", "C", "B"]
    assert read(dated, columns={"x": "stage_order"}).stages == ["B", "A", "C"]
    empty = read("stage,trials,failures\nA,0,0\nB,1,0\n")
    assert (empty.stages, len(empty.records)) == (["A", "B"], 1)


def test_kind_of_product():
    assert places("stage,hours,failures\nA,5,1\n", kind="pass_fail") == [(None, "hours")]
    assert places("stage,hours,failed\nA,5,1\n", kind="pass_fail") == [(None, "hours")]
    assert places("stage,trials,failures\nA,5,1\n", kind="timed") == [(None, "trials")]
    both = "stage,units tested,hours,failures\nA,5,100,1\n"
    assert asked(both) == ["kind"]
    assert places(both, kind="timed") == [(None, "units tested")]
    with_duration = "stage,result,duration\nA,fail,3\n"
    assert "duration" in read(with_duration, kind="pass_fail").notices[0]
    (record,) = read(with_duration, kind="timed").records
    assert (record.time, record.failures, record.ended_in_failure) == (3, 1, True)


def test_unknown_columns_can_be_mapped():
    text = "Report\nGate,Shots fired,Duds,Serial\nA,10,2,x\n"
    assert [(c.header, c.examples) for c in refusal(text).columns][:2] == [
        ("Gate", ["A"]),
        ("Shots fired", ["10"]),
    ]
    mapping = {
        "gate": "stage",
        "Shots fired": "trials",
        "Duds": "failures",
        "Serial": "ignore",
        "Gone": "lab",
    }
    reading = read(text, columns=mapping)
    assert [column.field for column in reading.columns] == ["stage", "trials", "failures", None]
    assert (reading.records[0].failures, reading.records[0].serial) == (2, "")


def test_several_products_are_refused_unless_ignored():
    text = "product,stage,result\nX,A,pass\nY,A,fail\n"
    assert places(text) == [(None, "product")]
    assert len(counts(text, columns={"product": "ignore"})) == 2


@pytest.mark.parametrize(
    "options", [{"decimal": "dot"}, {"encoding": "rot13"}, {"stage": "a\0"}, {"columns": [1]}]
)
def test_bad_options_are_named(options):
    assert f'"{next(iter(options))}"' in str(refusal("stage,result\nA,pass\n", **options))


def test_every_set_of_choices_is_an_option():
    assert set(CHOICES) <= {field.name for field in fields(ReadOptions)}


def test_unknown_headers_above_verdicts_are_offered_for_mapping():
    text = "Lot,Call\nA,pass\nA,fail\n"
    assert [column.header for column in refusal(text).columns] == ["Lot", "Call"]
    assert counts(text, columns={"Lot": "stage", "Call": "result"}) == [("A", 1, 0), ("A", 1, 1)]


def test_one_id_in_two_stages_is_two_records_only_in_our_own_export():
    header, rows = "stage,trials,failures,record id", ["A,5,1,7", "B,6,0,7"]
    assert "row 2" in refusal("\n".join([header, *rows])).problems[0].message
    export = [
        f"{header},stage order,starts baseline,ended in failure,exclusion reason",
        *(f"{row},,no,no," for row in rows),
    ]
    assert counts("\n".join(export)) == [("A", 5, 1), ("B", 6, 0)]


@pytest.mark.parametrize(
    "text",
    [
        "stage,Call\nA,pass\nA,fail",
        "pass\nfail\npass",
        "A,pass\nA,fail",
        "Build,OK\nBuild,NG",
        "SN1,合格\nSN2,不合格",
    ],
)
def test_a_first_result_is_never_taken_for_the_header(text):
    assert "result" in str(refusal(text, stage="X"))


def test_a_failure_log_and_a_table_of_runs_are_sent_apart():
    files = [
        ("log.csv", b"stage,cumulative hours,event\nA,5,failure"),
        ("runs.csv", b"stage,hours,failures\nA,9,2"),
    ]
    with pytest.raises(ReadError, match="apart from runs"):
        read_files(files)
    assert [read_files([file]).clock_of for file in files] == ["test", None]
