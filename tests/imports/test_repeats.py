"""Files without record ids: nothing may count twice, and nothing may be dropped, without a decision."""

import io
import random
import zipfile

import pytest
import xlsxwriter

from reltrack.imports.models import Import
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage


def bare(results, stage="A"):
    return "stage,result\n" + "".join(f"{stage},{'pass' if r == 'p' else 'fail'}\n" for r in results)


def dated(*days):
    rows = (
        f"A,{'pass' if r == 'p' else 'fail'},2026-03-{day:02}\n" for day, results in days for r in results
    )
    return "stage,result,date\n" + "".join(rows)


def log(*events, extra=""):
    return f"stage,cumulative hours,event{extra}\n" + "".join(f"A,{event}\n" for event in events)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(table.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return buffer.getvalue()


def asked(answer):
    return {q["option"]: [choice["value"] for choice in q["choices"]] for q in answer["questions"]}


def gaps():
    return [(outcome.time, outcome.failures) for outcome in Outcome.objects.all()]


def test_identical_rows_are_separate_trials_but_an_identical_file_is_not(send, totals):
    send(bare("pppf"))
    assert send({"renamed.csv": bare("pppf")}, 200)["status"] == "nothing_new"
    send(bare("pppf"), 200, overlap="all")  # A retry.
    assert (totals(), Import.objects.count()) == ({"A": (4, 1)}, 1)
    send(bare("pppf"), same_file="add")
    assert totals() == {"A": (8, 2)}


@pytest.mark.parametrize(
    "pack",
    [
        lambda files: files,
        lambda files: {"all.zip": zipped(files)},
        lambda files: {"outer.zip": zipped({"in/inner.zip": zipped(files)})},
    ],
)
def test_a_known_file_among_new_ones_adds_nothing(send, totals, pack):
    send({"week.zip": zipped({"monday.csv": bare("ppf")})})
    answer = send(pack({"copy.csv": bare("ppf"), "tuesday.csv": bare("ff", "B")}))
    assert "copy.csv was already imported" in answer["notices"][0]
    send(bare("ff", "B"), 200)
    assert totals() == {"A": (3, 1), "B": (2, 2)}


def test_each_sheet_of_a_workbook_is_imported_once(send, totals):
    book = workbook(one=bare("ppf"), two=bare("p", "B"), three=bare("f", "C"))
    send(book, sheet="one")
    send(book, sheet="two")
    assert send(book, sheet="*")["added"] == 1
    send(book, 200, sheet="three")
    assert totals() == {"A": (3, 1), "B": (1, 0), "C": (1, 1)}


def test_a_known_file_with_another_stage_or_answer_needs_a_decision(send, totals):
    table = "result\n1\n1\n0\n"
    send(table, stage="A", one_means="pass")
    send(table, 200, stage=" a ", one_means="pass")
    assert asked(send(table, 409, stage="A", one_means="fail")) == {"same_file": ["skip", "add"]}
    assert "undo that import" in send(table, 409, stage="B", one_means="pass")["detail"]
    send(table, 200, stage="B", one_means="pass", same_file="skip")
    assert totals() == {"A": (3, 1)}
    send(table, stage="B", one_means="pass", same_file="add")
    assert totals() == {"A": (3, 1), "B": (3, 1)}


@pytest.mark.parametrize(
    "again",
    [
        bare("ppf").encode("utf-16"),
        bare("fpp"),
        bare("ppf", "a").replace(",", ";"),
        workbook(sheet=bare("ppf")),
        dated((1, "ppf")),
    ],
    ids=["encoding", "order", "delimiter", "format", "new column"],
)
def test_the_same_rows_saved_again_do_not_double(send, totals, again):
    send(bare("ppf"))
    assert asked(send(again, 409)) == {"overlap": ["new", "all"]}
    assert send(again, 200, overlap="new", dry_run="true")["added"] == 0
    assert totals() == {"A": (3, 1)}


@pytest.mark.parametrize(("overlap", "expected"), [("new", (5, 2)), ("all", (8, 3))])
def test_a_longer_file_needs_a_decision(send, totals, overlap, expected):
    send(bare("ppf"))
    assert "repeats 3 rows of “lab.csv”" in send(bare("ppfpf"), 409)["detail"]
    send(bare("ppfpf"), overlap=overlap)
    send(bare("ppfpf"), 200, overlap=overlap)
    assert totals() == {"A": expected}


@pytest.mark.parametrize("seed", range(3))
def test_a_growing_sheet_in_any_order_always_totals_its_last_version(send, totals, seed):
    generator, rows = random.Random(seed), []
    for _ in range(6):
        rows += [(generator.choice("ABC"), generator.random() < 0.3) for _ in range(generator.randint(1, 6))]
        generator.shuffle(rows)
        table = "stage,result\n" + "".join(f"{stage},{'fail' if bad else 'pass'}\n" for stage, bad in rows)
        send(table, overlap="new")
        assert totals() == {s: (rows.count((s, 0)) + rows.count((s, 1)), rows.count((s, 1))) for s, _ in rows}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (bare("ppf"), bare("pp")),
        (bare("ppf"), bare("pppp")),
        (bare("pppppppff"), bare("pppp")),
        (bare("ppf"), bare("ppf", "B")),
        (bare("ppf"), bare("pppppf")),
        (bare("pppfppppfp"), bare("pppppppppp")),
        (bare("pppppppppf"), bare("ppppppppff")),
        (dated((1, "ppf")), dated((2, "ppf"))),
        ("stage,result,lab\nA,pass,North\n", "stage,result,lab\nA,pass,South\n"),
        ("stage,result,serial\nA,pass,1\n", "stage,result,serial\nA,pass,2\n"),
        ("stage,result\nA,fail\nB,pass\n", bare("ppf", "B")),
    ],
)
def test_an_innocent_likeness_is_added_without_a_question(send, first, second):
    send(first)
    assert send(second)["added"] == second.count("\n") - 1


LONG = "ppfppppfpppppfpppppp" + "pfpppppppfppfppppppp"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (bare("pfpp"), bare("fppfpp")),
        (bare("pfpp"), bare("pppppff")),
        (bare("pfppfp"), bare("pfpp")),
        (bare(LONG), bare(LONG[1:] + "pf")),
        (bare("pfpp") + "B,pass\n", bare("ppfp") + "B,fail\nB,pass\n"),
        ("stage,result,notes\nA,fail,Leak\nA,pass,\n", "stage,result,notes\nA,pass,\nA,fail,Leak\nA,pass,\n"),
    ],
    ids=["newest first", "sorted by result", "older copy", "row removed", "finished stage", "same remark"],
)
def test_bare_rows_that_show_their_origin_need_a_decision(send, first, second):
    send(first)
    assert "overlap" in asked(send(second, 409))


def test_a_shuffled_and_grown_copy_needs_a_decision(send, totals):
    send(bare("pfppp"))
    assert "overlap" in asked(send(bare("pppfpfp"), 409))
    send(bare("pppfpfp"), overlap="new")
    assert totals() == {"A": (7, 2)}


def test_a_corrected_copy_that_looks_like_chance_is_noticed_and_can_be_declared(send, totals):
    send(bare("pppppfpf"))
    assert '"overlap"' in send(bare("pppppfpppp"), 200, dry_run="true")["notices"][0]
    send(bare("pppppfpppp"), overlap="replace")
    assert totals() == {"A": (10, 1)}


def test_a_running_total_among_repeated_rows_is_asked(send):
    send("stage,trials,failures\nA,10,1\nB,5,0\n")
    assert "running totals" in send("stage,trials,failures\nA,20,3\nB,5,0\n", 409)["detail"]


def test_a_rolling_window(send, totals):
    send(dated((1, "pppppp"), (2, "pf")))
    send(dated((2, "pf"), (3, "ppf")), 409)
    assert "6 earlier records" in send(dated((2, "pf"), (3, "ppf")), overlap="new")["notices"][0]
    send(dated((3, "ppf"), (4, "p")), overlap="new")
    assert totals() == {"A": (12, 2)}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (bare("pfpppfpf"), bare("pfpppfpppp"), {"A": (10, 2)}),
        (
            "stage,trials,failures\nA,14,5\nB,9,1\n",
            "stage,trials,failures\nA,14,5\nB,19,3\n",
            {"A": (14, 5), "B": (19, 3)},
        ),
    ],
)
def test_a_corrected_sheet_can_replace_the_earlier_one(send, undo, totals, first, second, expected):
    send(first)
    before = totals()
    assert asked(send(second, 409)) == {"overlap": ["new", "all", "replace"]}
    upload = send(second, overlap="replace")
    assert (totals(), upload["withdrawn"]) == (expected, 1)
    undo(upload)
    assert totals() == before


def test_a_file_like_two_imports_can_name_the_one_it_repeats(send, totals):
    own = send(bare("fpppp"))
    send(bare("pp"))
    assert "repeats of" in send(bare("fppppppp"), 200, overlap="new", dry_run="true")["notices"][0]
    assert "repeated_import" in asked(send(bare("fppppppp"), 409, overlap="replace"))
    send(bare("fppppppp"), overlap="new", repeated_import=own["id"])
    assert totals() == {"A": (10, 1)}


def test_edits_and_deletions_outlast_a_longer_sheet(send, manager, totals):
    send(bare("pffp"))
    first, second, third, _ = Outcome.objects.all()
    writes.update(manager, first, {"failures": 1})
    writes.update(manager, second, {"excluded": True, "exclusion_reason": "Rig fault"})
    writes.delete(manager, third)
    assert send(bare("pffpp"), overlap="new")["added"] == 1
    assert totals() == {"A": (3, 1)}


def test_a_renamed_stage_is_not_filled_again_under_its_old_name(send, manager, totals):
    send(bare("ppf"))
    writes.update(manager, Stage.objects.get(), {"name": "Alpha"})
    send(bare("ppf"), 200)
    assert asked(send(bare("ppfp"), 409)) == {"renamed_stage": ["same", "new"]}
    send(bare("ppfp"), renamed_stage="same", overlap="new")
    assert totals() == {"Alpha": (4, 1)}


def test_records_entered_by_hand_are_recognised(send, product):
    assert (
        "entered by hand" in send("stage,trials,failures\nA,14,5\nB,19,3\nE,5,0\n", 409, to=product)["detail"]
    )


@pytest.mark.parametrize(
    ("files", "once"),
    [
        ({"v1.csv": bare("ppfp"), "v2.csv": bare("ppfppf")}, (6, 2)),
        ({"a.csv": bare("ppfp"), "a.xlsx": workbook(sheet=bare("ppfp"))}, (4, 1)),
        ({"a.csv": dated((1, "p"), (2, "pf")), "b.csv": dated((2, "pf"), (3, "p"))}, (4, 1)),
    ],
)
def test_two_versions_in_one_upload(send, totals, files, once):
    assert asked(send(files, 409)) == {"copies": ["once", "each"]}
    assert send(files, 200, copies="each", dry_run="true")["added"] > once[0]
    send(files, copies="once")
    assert totals() == {"A": once}


def test_separate_files_in_one_upload_add_up(send, totals):
    send({"a.csv": bare("ppfp"), "b.csv": bare("fpppf")})
    assert totals() == {"A": (9, 3)}


def test_two_versions_of_a_log_in_one_upload(send, timed, totals):
    files = {"v1.csv": log("10,failure", "45,end"), "v2.csv": log("10,failure", "70,failure", "80,end")}
    send(files, 409, to=timed)
    send(files, to=timed, copies="once")
    assert totals(timed) == {"A": (80, 2)}


@pytest.mark.parametrize("first", [("10,failure", "30,failure", "45,end"), ("8,end",)])
def test_a_log_whose_end_moved_later(send, undo, timed, first):
    send(log(*first), to=timed)
    before = gaps()
    longer = log("10,failure", "30,failure", "70,failure", "75,end")
    send(longer, 409, to=timed)
    upload = send(longer, to=timed, overlap="new")
    assert gaps() == [(10, 1), (20, 1), (40, 1), (5, 0)]
    undo(upload)
    assert gaps() == before


def test_a_log_with_a_corrected_failure_time_keeps_its_order(send, timed):
    send(log("10,failure", "30,failure", "60,failure", "100,failure", "105,end"), to=timed)
    corrected = log("10,failure", "35,failure", "60,failure", "100,failure", "105,end")
    assert asked(send(corrected, 409, to=timed, overlap="new")) == {"overlap": ["all", "replace"]}
    send(corrected, to=timed, overlap="replace")
    assert gaps() == [(10, 1), (25, 1), (25, 1), (40, 1), (5, 0)]


@pytest.mark.parametrize("end_id", ["END", "END2", ""])
def test_a_log_with_ids_whose_end_moved_later(send, timed, end_id):
    send(log("10,failure,F1", f"45,end,{end_id[:3]}", extra=",record id"), to=timed)
    send(
        log("10,failure,F1", "70,failure,F2", f"75,end,{end_id}", extra=",record id"), to=timed, overlap="new"
    )
    assert gaps() == [(10, 1), (60, 1), (5, 0)]


def test_a_log_that_goes_on_from_the_last_one(send, timed, totals):
    send(log("10,failure", "45,end"), to=timed)
    assert "clock_start" in send(log("55,failure", "75,end"), 409, to=timed)["detail"]
    send(log("55,failure", "75,end"), to=timed, clock_start="45")
    assert totals(timed) == {"A": (75, 2)}


def test_the_logs_of_two_units_leave_each_other_alone(send, timed, totals):
    send(log("10,failure,U1", "45,end,U1", extra=",serial"), to=timed)
    send(log("10,failure,U2", "20,end,U2", extra=",serial"), to=timed)
    send(log("10,failure,U1", "50,end,U1", extra=",serial"), to=timed, overlap="new")
    assert totals(timed) == {"A": (70, 2)}


def test_a_log_of_the_next_stage_is_asked_where_its_clock_starts(send, timed, totals):
    send(log("10,failure", "45,end"), to=timed)
    header = "stage,cumulative hours,event\n"
    assert asked(send(f"{header}B,55,failure\nB,75,end\n", 409, to=timed)) == {"clock_start": []}
    send(f"{header}B,55,failure\nB,75,end\n", to=timed, clock_start="45")
    send(f"{header}B,55,failure\nB,95,end\n", 409, to=timed, clock_start="45")
    send(f"{header}B,55,failure\nB,95,end\n", to=timed, clock_start="45", overlap="new")
    send(f"{header}C,20,end\n", to=timed, clock_start="0")
    assert totals(timed) == {"A": (45, 1), "B": (50, 1), "C": (20, 0)}


def test_a_whole_log_after_its_two_parts(send, timed):
    send(log("10,failure", "45,end"), to=timed)
    send(log("55,failure", "75,end"), to=timed, clock_start="45")
    send(log("10,failure", "55,failure", "90,end"), to=timed, overlap="replace", repeated_import="any")
    assert gaps() == [(10, 1), (45, 1), (35, 0)]
