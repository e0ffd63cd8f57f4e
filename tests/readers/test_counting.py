"""What is one trial, and one hour. The files are invented, and their totals worked out beside them."""

import random
from decimal import Decimal

import pytest

from reltrack.readers import ReadError, compare_stages, join_stages, split_stages
from reltrack.readers.model import CHOICES

from .helpers import asked, read, refusal


def totals(content, **options):
    reading = read(content, **options)
    kept = [record for record in reading.records if not record.excluded]
    return [
        (
            stage,
            sum(record.trials or record.time for record in kept if record.stage == stage),
            sum(record.failures for record in kept if record.stage == stage),
        )
        for stage in reading.stages
    ]


def table(header, rows):
    return "\n".join([header, *(rows.split("|") if isinstance(rows, str) else rows)]) + "\n"


def orders(text):
    """The table as written, upside down and shuffled."""
    header, *rows = text.splitlines()
    return [table(header, order) for order in (rows, rows[::-1], random.Random(1).sample(rows, len(rows)))]


def steps(header):
    """Six units meet four steps. K2 fails two of them, and K5 one."""
    bad = {(2, "Leak"), (2, "Torque"), (5, "Noise")}
    names = ("Leak", "Torque", "Noise", "Flow")
    return table(
        header, [f"A,K{n},{s},{'fail' if (n, s) in bad else 'pass'}" for n in range(6) for s in names]
    )


READ_POINTS = "A,a,250,pass|A,b,250,pass|A,c,250,fail|A,a,600,pass|A,b,600,fail|A,a,900,pass"
T = {"kind": "timed"}

# A table, what is known, the answers in the order of the questions, and the totals. Its rows may be in any order.
ASKED = {
    "steps": (steps("stage,serial,check,result"), {}, {"trial": "unit"}, [("A", 6, 2)]),
    "steps in German": (
        steps("Stufe,Seriennummer,Prüfschritt,Ergebnis"),
        {},
        {"trial": "unit"},
        [("A", 6, 2)],
    ),
    "steps under unknown headers": (steps("stage,Kortti,Vaihe,result"), {}, {"trial": "unit"}, [("A", 6, 2)]),
    "one retest": (
        table("stage,sn,result", "A,1,ok|A,2,ng|A,2,ok|A,3,ok"),
        {},
        {"trial": "unit"},
        [("A", 3, 1)],
    ),
    "read points": (table("stage,sn,hours,result", READ_POINTS), T, {"time_is": "reading"}, [("A", 1750, 2)]),
    "read points of units still running": (
        table("stage,sn,hours,result", READ_POINTS.replace("pass", "running")),
        T,
        {"time_is": "reading"},
        [("A", 1750, 2)],
    ),
    "a first result with remarks": (
        table("stage,before repair,result", "A,Fail - leak,pass|A,pass,pass"),
        {},
        {"count_from": "before repair"},
        [("A", 2, 1)],
    ),
    "read points that repeat a failure": (
        table("stage,sn,hours,result", READ_POINTS + "|A,b,900,fail|A,c,600,fail|A,c,900,fail"),
        T,
        {"time_is": "reading", "repeated": "once"},
        [("A", 1750, 2)],
    ),
    "read points of a lot": (
        table("stage,read point (h),sample size,failures", "A,168,77,0|A,500,77,1|A,1000,76,0"),
        T,
        {"time_per": "unit", "time_is": "reading"},
        [("A", 500 * 77 + 500 * 76, 1)],
    ),
    "a meter that starts high": (
        table(
            "stage,sn,date,odometer (km),failures",
            "A,v,2026-01-01,52000,0|A,v,2026-02-01,53500,1|A,v,2026-03-01,56000,0"
            "|A,w,2026-01-01,0,0|A,w,2026-02-01,900,2",
        ),
        T,
        {"time_is": "reading", "meter_start": "first"},
        [("A", 4900, 3)],
    ),
    "a meter that runs on": (
        table("stage,sn,hour meter,failures", "EVT,p,90,1|EVT,p,200,0|DVT,p,320,0|DVT,p,450,1|DVT,q,70,0"),
        T,
        {"time_is": "reading"},
        [("EVT", 200, 1), ("DVT", 320, 1)],
    ),
    "meters and failures that both run": (
        table(
            "stage,sn,date,hours,total failures",
            "A,p,2026-01-01,50,1|A,p,2026-01-08,110,1|A,p,2026-01-15,170,2|A,q,2026-01-01,40,0"
            "|A,q,2026-01-08,95,1|A,q,2026-01-15,150,1",
        ),
        T,
        {"counts_are": "to_date", "time_is": "reading"},
        [("A", 320, 3)],
    ),
    "failure numbers": (
        table("stage,Failure No.,cumulative hours", "EVT,1,20|EVT,2,75|DVT,3,160|DVT,4,410"),
        T,
        {"counts_are": "numbers"},
        [("EVT", 75, 2), ("DVT", 335, 2)],
    ),
    "running failures": (
        table("stage,cumulative hours,failures", "A,100,0|A,200,1|A,300,2|A,400,2|A,500,3"),
        T,
        {"counts_are": "to_date"},
        [("A", 500, 3)],
    ),
    "counts that only rise": (
        table("stage,week,tested,failed", "A,1,8,1|A,2,19,1|A,3,31,2|A,4,40,4"),
        {},
        {"counts_are": "to_date"},
        [("A", 40, 4)],
    ),
    "totals over all stages": (
        table(
            "stage,week,cumulative tested,cumulative failures", "EVT,1,8,1|EVT,2,19,3|DVT,3,31,3|DVT,4,50,4"
        ),
        {},
        {"counts_are": "overall"},
        [("EVT", 19, 3), ("DVT", 31, 1)],
    ),
    "a quantity for each mode": (
        table("stage,tested,Vikatyyppi,failures", "A,40,crack,4|A,40,short,1|A,40,drift,2"),
        {},
        {"repeated": "once"},
        [("A", 40, 7)],
    ),
    "hours for each mode": (
        table("stage,hours,failure mode,failures", "A,1000,crack,4|A,1000,short,1|A,1000,drift,2"),
        T,
        {"repeated": "once"},
        [("A", 1000, 7)],
    ),
    "units and hours": (
        table("stage,Anzahl Prüflinge,Stunden,Ausfälle", "EVT,4,250,1|DVT,9,100.5,0"),
        T,
        {"time_per": "unit"},
        [("EVT", 1000, 1), ("DVT", 904.5, 0)],
    ),
    "units under a name of the lab's": (
        table("stage,pumps on test,hours,failures", "A,3,50,1"),
        T,
        {"time_per": "unit"},
        [("A", 150, 1)],
    ),
    "passed first time": (
        table("stage,First pass?,result", "A,no,pass|A,yes,pass"),
        {},
        {"count_from": "First pass?", "one_means": "pass"},
        [("A", 2, 1)],
    ),
    "tickets known by their status": (
        table("Key,Status,Stage,Hours at failure", "R-1,Open,A,30|R-2,Closed,A,80"),
        T,
        {"time_is": "reading", "stopped": "at_last"},
        [("A", 80, 2)],
    ),
    "units that share a result": (
        table("stage,qty,hours,result", "A,8,500,pass|A,2,120,fail"),
        T,
        {"time_per": "unit"},
        [("A", 4240, 2)],
    ),
    "a quantity beside a result": (
        table("stage,qty,result", "A,8,pass|A,2,fail"),
        {},
        {"quantity": "units"},
        [("A", 10, 2)],
    ),
    "first and final result": (
        table("stage,1st run,result", "A,NG,OK|A,OK,OK|A,NG,NG"),
        {},
        {"count_from": "1st run"},
        [("A", 3, 2)],
    ),
    "failed in either column": (
        table("stage,result,after soak", "A,fail,pass|A,pass,fail|A,pass,pass"),
        {},
        {"count_from": "*"},
        [("A", 3, 2)],
    ),
    "further failures": (
        table("stage,trials,failures,software failures", "A,30,2,1|A,12,0,3"),
        {},
        {"count_from": "*"},
        [("A", 42, 6)],
    ),
    "failures that are not the design's": (
        table("stage,hours,result,Chargeable?", "A,70,fail,yes|A,30,fail,no|A,100,pass,no"),
        T,
        {"invalid": "exclude"},
        [("A", 200, 1)],
    ),
    "only valid rows ticked": (
        table("stage,result,valid", "A,pass,x|A,pass,|A,fail,x"),
        {},
        {"invalid": "exclude"},
        [("A", 2, 1)],
    ),
    "void under an unknown header": (
        table("stage,result,Tila", "A,pass,|A,pass,void|A,fail,"),
        {},
        {"invalid": "exclude"},
        [("A", 2, 1)],
    ),
    "blanks beside zeros": (
        table("stage,trials,failures", "A,9,0|A,5,|A,7,2"),
        {},
        {"blank_failures": "unknown"},
        [("A", 16, 2)],
    ),
    "a list of failure times": (
        table("Failure time (h)", "15|90|400"),
        {"stage": "A"},
        {"time_is": "reading", "stopped": "later", "clock_end": "650"},
        [("A", 650, 3)],
    ),
    "tickets": (
        table(
            "Ticket,Type,Status,Stage,Cumulative hours",
            "T-1,Failure,Done,A,30|T-2,Task,Open,A,55|T-3,Failure,Open,A,210",
        ),
        T,
        {"stopped": "at_last"},
        [("A", 210, 2)],
    ),
    "dates against names": (
        table("stage,date,trials,failures", "EVT,2026-05-01,5,1|DVT,2026-02-01,9,0"),
        {},
        {"stage_order": "names"},
        [("EVT", 5, 1), ("DVT", 9, 0)],
    ),
}


@pytest.mark.parametrize(("text", "known", "answers", "expected"), ASKED.values(), ids=ASKED)
def test_what_the_file_leaves_in_doubt_is_asked(text, known, answers, expected):
    for rows in orders(text):
        given = dict(known)
        for option, answer in answers.items():
            assert asked(rows, **given) == [option]
            given[option] = answer
        assert totals(rows, **given) == expected


PLAIN = {
    "shots of reusable units": ("stage,sn,shot,result", "A,a,1,ok|A,a,2,ng|A,b,1,ok|A,b,2,ok", [("A", 4, 1)]),
    "the serial of a rig": ("stage,sn,result", "A,rig,ok|A,rig,ng|A,rig,ok", [("A", 3, 1)]),
    "one unit in two stages": ("stage,sn,result", "A,1,ng|A,2,ok|B,1,ok|B,2,ok", [("A", 2, 1), ("B", 2, 0)]),
    "equal runs": ("stage,sn,hours,failures", "A,a,24,0|A,a,24,1|A,b,24,0|A,b,24,0", [("A", 96, 1)]),
    "stages that grow longer": ("stage,sn,hours,failures", "A,a,10,1|B,a,50,0", [("A", 10, 1), ("B", 50, 0)]),
    "batches with a mode each": (
        "stage,date,trials,failures,failure mode",
        "A,2026-01-01,20,1,leak|A,2026-01-02,20,0,|A,2026-01-03,20,2,crack",
        [("A", 60, 3)],
    ),
    "lots of one size": ("stage,lot,trials,failures", "A,L1,20,1|A,L2,20,3", [("A", 40, 4)]),
    "an overall result": ("stage,leak,hipot,result", "A,ok,ng,ng|A,ok,ok,ok", [("A", 2, 1)]),
    "failures and their parts": (
        "stage,trials,failures,seal failures,motor failures",
        "A,9,3,1,2",
        [("A", 9, 3)],
    ),
    "failures and their running total": (
        "stage,hours,failures,cumulative failures",
        "A,90,2,2|A,40,1,3",
        [("A", 130, 3)],
    ),
    "totals to date": (
        "stage,累计试验数,累计失效数",
        "A,12,1|A,30,1|A,41,4|B,9,0|B,25,1",
        [("A", 41, 4), ("B", 25, 1)],
    ),
    "hours to date": ("stage,hours to date,failures to date", "A,100,1|A,250,1|A,300,2", [("A", 300, 2)]),
    "hours of each unit": ("stage,units on test,hours per unit,failures", "A,6,200,1", [("A", 1200, 1)]),
    "unit hours": ("stage,units on test,device hours,failures", "A,6,1200,1", [("A", 1200, 1)]),
    "merged quantity": ("stage,trials,failure mode,failures", "A,40,crack,4|A,,short,1", [("A", 40, 5)]),
    "invalid rows": ("stage,result,Gültig", "A,pass,ja|A,fail,nein|A,pass,", [("A", 2, 0)]),
    "void rows": ("stage,result,Void?", "A,pass,|A,pass,x|A,fail,", [("A", 2, 1)]),
    "blank for none": ("stage,hours,failures", "A,50,|A,20,2|A,30,", [("A", 100, 2)]),
    "a dash for none": ("stage,trials,failures", "A,50,-|A,20,2|A,30,none", [("A", 100, 2)]),
    "only relevant failures": ("stage,hours,relevant failures", "A,50,2", [("A", 50, 2)]),
    "start and end": (
        "stage,Started,Finished,failures",
        "A,13/01/2026 10:30 PM,14/01/2026 1:00 AM,1|A,2026-03-28T12:00+01:00,2026-03-29T12:00+02:00,0",
        [("A", 25.5, 1)],
    ),
    "days and times apart": (
        "stage,start date,start time,end date,end time,failures",
        "A,2026-01-01,08:00,2026-01-03,06:30,1",
        [("A", 46.5, 1)],
    ),
    "a night shift": ("stage,date,Startzeit,Endzeit,failures", "A,2026-01-01,22:00,06:00,0", [("A", 8, 0)]),
    "a meter at start and end": (
        "stage,start hours,end hours,failures",
        "A,1200.5,1300.75,1|A,1300.75,1400,0",
        [("A", 199.5, 1)],
    ),
}


@pytest.mark.parametrize(("header", "rows", "expected"), PLAIN.values(), ids=PLAIN)
def test_what_the_file_settles_is_not_asked(header, rows, expected):
    assert totals(table(header, rows)) == expected


def test_choices_show_their_totals():
    (question,) = refusal(steps("stage,serial,step,result")).questions
    assert [label.split(" → ")[1] for _, label in question.choices] == [
        "24 trials, 3 failed",
        "6 trials, 2 failed",
    ]
    (question,) = refusal("stage,result\nA,1\nA,1\nB,0\n").questions
    assert dict(question.choices)["fail"].endswith("A: 2 trials, 2 failed; B: 1 trial, 0 failed")


def test_a_large_upload_is_not_read_again_for_each_choice(monkeypatch):
    monkeypatch.setattr("reltrack.readers.counting.previews._MAX_ROWS", 30)
    (question,) = refusal(steps("stage,serial,step,result")).questions
    assert not any("→" in label for _, label in question.choices)


def test_a_unit_keeps_its_mode_or_names_its_failed_step():
    reading = read(steps("stage,serial,step,result"), trial="unit")
    assert reading.counted == "24 rows are 6 units; 2 failed."
    assert [(r.serial, r.failure_mode) for r in reading.records if r.failures] == [
        ("K2", "Leak"),
        ("K5", "Noise"),
    ]
    assert [(q.option, q.chosen) for q in reading.changeable] == [("trial", "unit")]
    text = table(
        "stage,serial,step,result,failure mode", "A,1,Leak,fail,|A,1,Flow,fail,clog|A,1,Noise,skipped,"
    )
    assert [(r.failure_mode, r.excluded) for r in read(text, trial="unit").records] == [
        ("clog", False),
        ("", True),
    ]


def test_a_unit_may_be_in_several_files_or_named_only_once():
    files = [("1.csv", "stage,sn,result\nA,x1,fail\nA,x2,pass\n"), ("2.csv", "stage,sn,result\nA,X1,pass\n")]
    assert totals(files, trial="unit") == [("A", 2, 1)]
    merged = table("stage,sn,step,result", "A,1,Leak,ok|A,,Flow,ng|A,2,Leak,ok|A,,Flow,ok")
    assert asked(merged) == ["trial"]
    assert totals(merged, trial="unit") == [("A", 2, 1)]


def test_a_long_table_is_judged_whole():
    rows = [f"A,{n},pass,yes" for n in range(500)]
    assert totals(table("stage,sn,result,valid", [*rows, "A,x,pass,no"])) == [("A", 500, 0)]
    assert asked(table("stage,sn,result,valid", [*rows, "A,7,fail,yes"])) == ["trial"]


def test_modes_keep_their_failures_when_a_quantity_counts_once():
    text = table("stage,trials,failure mode,failures", "A,40,crack,4|A,40,short,1")
    assert [(r.failure_mode, r.failures) for r in read(text, repeated="once").records] == [
        ("crack", 4),
        ("short", 1),
    ]


def test_a_meter_under_an_unknown_header_of_units():
    rows = [
        f"A,{name},{week * rate},0" for week in (1, 2, 3) for name, rate in (("north", 100), ("south", 70))
    ]
    assert totals(table("stage,Pumppu,cumulative hours,failures", rows)) == [("A", 510, 0)]
    assert asked(table("stage,Pumppu,hours,failures", rows)) == ["time_is"]


def test_times_is_the_older_name_of_time_is():
    text = table("stage,sn,hours,failures", "A,m,100,0|A,m,200,0|A,m,400,1")
    assert read(text, times="cumulative") == read(text, time_is="reading")
    assert read(text, times="per_run").counted == "3 rows are 700 hours; 1 failure."


@pytest.mark.parametrize(
    ("header", "rows", "options", "cause"),
    [
        ("stage,result", "A,pass|A,fail", {"trial": "unit"}, "no column names the units"),
        (
            "stage,sn,date,hours,failures",
            "A,m,2026-01-01,90,0|A,m,2026-01-09,20,0",
            {"time_is": "reading"},
            "falls",
        ),
        ("stage,week,tested to date,failed to date", "A,1,20,3|A,2,30,1", {}, "they fall"),
        (
            "stage,trials,failure mode,failures",
            "A,5,crack,4|A,5,short,3",
            {"repeated": "once"},
            "7 failures in 5",
        ),
        ("stage,start,end,failures", "A,2026-01-02 08:00,2026-01-01 08:00,0", {}, "before the start"),
        ("stage,start,end,failures", "A,2026-01-02 08:00,,0", {}, "no start or no end"),
        ("stage,result,valid", "A,pass,perhaps", {}, "neither yes nor no"),
        ("stage,cumulative hours", "A,10", {}, "which rows are failures"),
        ("stage,cumulative hours,event", "A,10,failure", {"clock_end": "5"}, "row 2 is at 10"),
        ("stage,result", "A,pass|B,pass", {"stage_order": "B,C"}, 'does not name "A"'),
    ],
)
def test_a_refusal_names_its_cause(header, rows, options, cause):
    assert cause in str(refusal(table(header, rows), **options))


@pytest.mark.parametrize(
    "serials",
    ["001-010", "SN001..SN010", "1-10|11-20", "SN-001 to SN-010", "SN001-010|SN011", "2024-0017|A01-A10"],
)
def test_a_range_of_serials_is_not_one_trial_in_silence(serials):
    (notice,) = read(table("stage,serial,result", [f"A,{each},pass" for each in serials.split("|")])).notices
    assert "range of 10 units" in notice
    assert not read(table("stage,serial,trials,failures", [f"A,{serials},10,0"])).notices


@pytest.mark.parametrize(
    "serials",
    [
        "2024-0017",
        "A-100",
        "2024-2031",
        "03-07|03-08",
        "01-05|02-05",
        "7-123",
        "1234-5678",
        "24-03-15",
        "A1-B2",
    ],
)
def test_a_hyphen_does_not_make_a_range(serials):
    assert not read(table("stage,serial,result", [f"A,{each},pass" for each in serials.split("|")])).notices


def test_columns_that_might_bear_on_the_count_are_named():
    text = table("stage,result,Retest result,Witnessed,Operator", "A,fail,pass,yes,op1|A,pass,,no,op2")
    assert [notice.split('"')[1] for notice in read(text).notices] == ["Retest result", "Witnessed"]
    assert not read(text, columns={"Retest result": "ignore", "Witnessed": "ignore"}).notices


def test_a_column_that_is_asked_for_is_counted_though_it_raised_no_question():
    text = table("stage,result,after repair", "A,fail,pass|A,fail,fail")
    assert totals(text) == [("A", 2, 2)]
    assert totals(text, count_from="After repair") == [("A", 2, 1)]


def test_damaged_tables_with_any_answers_are_refused_or_give_sound_records():
    rng = random.Random(3)
    texts = [case[0] for case in ASKED.values()] + [table(*case[:2]) for case in PLAIN.values()]
    for _ in range(300):
        rows = [line.split(",") for line in rng.choice(texts).splitlines()]
        for row in rng.choices(rows[1:], k=rng.randrange(3)):
            row[rng.randrange(len(row))] = rng.choice(
                ["", "0", "7", "-1", "²", "x", "Total", "fail", "25:99"]
            )
        answers = {name: rng.choice(list(values)) for name, values in CHOICES.items() if rng.random() < 0.4}
        try:
            reading = read("".join(",".join(row) + "\n" for row in rows), stage="A", **answers)
        except ReadError as error:
            crash = error.__cause__
            assert crash is None, (rows, answers)
            continue
        for record in reading.records:
            if reading.kind == "timed":
                assert (record.trials, record.time >= 0) == (None, True), (rows, answers)
                assert record.failures >= 0, (rows, answers)
                assert record.time or record.ended_in_failure, (rows, answers)
            else:
                assert 0 <= record.failures <= record.trials, (rows, answers)


def test_shared_hours_add_up_exactly():
    text = table("stage,hours,failure mode,failures", "A,100,a,1|A,100,b,1|A,100,c,1")
    assert sum(record.time for record in read(text, repeated="once").records) == Decimal(100)


def stages_of(names, **options):
    return read(table("stage,result", [f"{join_stages([name])},pass" for name in names]), **options)


@pytest.mark.parametrize(
    "names",
    [
        "Proto|EVT|EVT2|DVT 1|DVT 2|PVT|MP",
        "alpha|Beta|Pilot",
        "Rev B|Rev C|Rev D",
        "Build 9|Build 10|Build 11",
        "A-Muster|B-Muster|C-Muster",
        "1.1|1.2|1.9|1.10",
        "P1|P2|P10",
        "Phase II|Phase IV|Phase IX",
        "第一阶段|第二阶段|第三阶段",
        "Prototype|Pre-production|Production",
    ],
)
def test_names_that_imply_an_order_are_followed(names):
    names = names.split("|")
    assert compare_stages(names[0], names[-1]) == -1 == -compare_stages(names[-1], names[0])
    assert not stages_of(names).notices
    reading = stages_of(names[::-1])
    assert reading.stages == names
    assert "order that their names imply" in reading.notices[0]
    assert stages_of(names[::-1], stage_order="rows").stages == names[::-1]


@pytest.mark.parametrize(
    "names", ["Steel|Brass", "85C|25C", "DVT 85C|DVT 25C", "Supplier B|Supplier A", "11.1|11.1b"]
)
def test_other_names_keep_the_order_of_the_file(names):
    assert stages_of(names.split("|")).stages == names.split("|")


@pytest.mark.parametrize("names", ["DVT|New seal|EVT", "Erä 10|Erä 9", "1.25|1.5"])
def test_a_doubtful_order_is_asked(names):
    assert asked(table("stage,result", [f"{name},pass" for name in names.split("|")])) == ["stage_order"]


def test_any_names_can_be_put_in_any_order():
    names = ['a, "b"', "rows", "c;d|e", "长" * 200]
    assert split_stages(join_stages(names)) == names
    wanted = [names[1], names[3], names[0], names[2]]
    reading = stages_of(names, stage_order=join_stages(["not in this file", *wanted]))
    (question,) = reading.changeable
    assert reading.stages == wanted == split_stages(question.chosen)
