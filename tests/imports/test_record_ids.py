import pytest

from reltrack.imports.outcomes import by_id
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage

HEADER = "record id,stage,result"
FIRST = f"{HEADER}\n1,A,pass\n2,A,fail\n3,A,pass\n"


def record(record_id):
    return Outcome.objects.get(record_id=record_id)


def junit(*cases):
    body = "".join(f'<testcase name="t{n}">{case}</testcase>' for n, case in enumerate(cases))
    return f'<testsuite name="s" timestamp="2026-03-01T10:00:00">{body}</testsuite>'


@pytest.mark.parametrize("few_ids", [0, 2000])
def test_a_re_export_adds_new_rows_and_corrects_changed_ones(send, totals, monkeypatch, few_ids):
    monkeypatch.setattr(by_id, "_FEW_IDS", few_ids)
    send(FIRST)
    before = record("2")
    answer = send(f"{HEADER}\n4,A,pass\n2,A,pass\n1,A,pass\n")
    assert (answer["added"], answer["corrected"], answer["already_stored"]) == (1, 1, 1)
    assert answer["corrections"][0]["fields"] == {"failures": [1, 0]}
    assert (answer["stages"][0]["after"]["trials"], answer["stages"][0]["after"]["failures"]) == (4, 0)
    assert (record("1").version, record("2").version) == (1, 2)
    assert record("2").updated_at > before.updated_at
    send(FIRST, 200)  # The old file does not take the correction back.
    assert totals() == {"A": (4, 0)}


def test_a_re_export_without_news_stores_nothing(send):
    send(FIRST)
    assert send(FIRST.encode("utf-16"), 200)["already_stored"] == 3


def test_times_and_dates_are_corrected_and_put_back(send, undo, timed):
    header = "record id,stage,hours,failures,date\n"
    send(f"{header}1,A,10.5,1,2026-03-01\n2,A,0.1,0,\n", to=timed)
    upload = send(f"{header}1,A,12.25,1,2026-03-02\n2,A,0.10,0,\n", to=timed)
    assert [c["fields"] for c in upload["corrections"]] == [
        {"time": ["10.5", "12.25"], "date": ["2026-03-01", "2026-03-02"]}
    ]
    assert upload["stages"][0]["after"]["time"] == 12.35
    undo(upload)
    assert (record("1").time, record("1").date.day) == (10.5, 1)


def test_only_a_column_that_the_file_has_can_be_blanked(send, manager):
    send(f"{HEADER},serial,failure mode,notes\n1,A,fail,S1,Leak,\n")
    writes.update(manager, record("1"), {"note": "Seen by the manager"})
    send(f"{HEADER},failure mode,notes\n1,A,pass,,\n")
    assert (record("1").serial, record("1").failure_mode, record("1").note) == (
        "S1",
        "",
        "Seen by the manager",
    )


def test_what_people_did_to_records_outlasts_a_re_export(send, manager, empty, totals):
    send(f"{FIRST}4,A,fail\n5,A,fail\n")
    other = writes.create(manager, Stage, {"product": empty, "name": "B"})
    writes.update(manager, record("1"), {"failures": 1})
    writes.update(manager, record("2"), {"excluded": True, "exclusion_reason": "Rig fault"})
    writes.delete(manager, record("3"))
    writes.update(manager, record("4"), {"stage": other})
    writes.update(manager, record("5"), {"record_id": "five"})
    answer = send(f"{HEADER},excluded\n1,A,pass,\n2,A,fail,\n3,A,fail,\n4,A,fail,\n5,A,fail,\n6,A,pass,\n")
    assert (answer["added"], answer["corrected"], len(answer["notices"])) == (1, 0, 2)
    assert totals() == {"A": (3, 2), "B": (1, 1)}


def test_a_deleted_stage_is_not_refilled(send, manager, totals):
    send(FIRST)
    writes.delete(manager, Stage.objects.get())
    send(f"{FIRST}4,B,pass\n")
    assert totals() == {"B": (1, 0)}


def test_a_run_that_gains_or_loses_its_verdict(send, api_of, lab, totals):
    send(f"{HEADER}\n1,A,aborted\n2,A,fail\n", by=api_of(lab))
    answer = send(f"{HEADER}\n1,A,pass\n2,A,aborted\n", by=api_of(lab))
    assert "only a manager can exclude" in answer["notices"][-1]
    assert totals() == {"A": (2, 1)}
    send(f"{HEADER}\n2,A,aborted\n")
    assert totals() == {"A": (1, 0)}


@pytest.mark.parametrize(("answer", "in_a"), [("correct", (2, 0)), ("separate", (3, 1))])
def test_an_id_known_in_another_stage_needs_a_decision(send, undo, totals, answer, in_a):
    send(FIRST)
    assert "“2” is stored in stage “A”" in send(f"{HEADER}\n2,B,fail\n", 409)["detail"]
    upload = send(f"{HEADER}\n2,B,fail\n", known_ids=answer)
    send(f"{HEADER}\n2,b,FAIL\n", 200)
    assert totals() == {"A": in_a, "B": (1, 1)}
    undo(upload)
    assert totals() == {"A": (3, 1)}


def test_an_id_in_several_stages_cannot_be_moved(send):
    send(FIRST)
    send(f"{HEADER}\n2,B,fail\n", known_ids="separate")
    assert send(f"{HEADER}\n2,C,fail\n", 400, known_ids="correct")["errors"][0]["row"] == 2


def test_two_labs_may_use_one_id(send, totals):
    send(f"{HEADER},lab\n1,A,pass,North\n")
    send(f"{HEADER},lab\n1,A,fail,South\n", 409)
    send(f"{HEADER},lab\n1,A,fail,South\n", known_ids="separate")
    assert send(f"{HEADER},lab\n1,A,fail,South\n2,A,pass,South\n")["added"] == 1
    assert (totals(), record("1 (South)").failures) == ({"A": (3, 1)}, 1)


def test_a_file_with_some_ids(send, totals):
    send(f"{HEADER}\n1,A,pass\n,A,fail\n")
    longer = f"{HEADER}\n1,A,fail\n,A,fail\n,A,pass\n2,A,pass\n"
    send(longer, 409)
    answer = send(longer, overlap="new")
    assert (answer["added"], answer["corrected"], totals()) == (2, 1, {"A": (4, 2)})


def test_a_row_that_lost_its_id_beside_new_ids(send, totals):
    send(FIRST)
    longer = f"{HEADER}\n1,A,pass\n4,A,fail\n,A,fail\n3,A,pass\n"
    send(longer, 409)
    answer = send(longer, overlap="new")
    assert (answer["added"], answer["corrected"], totals()) == (1, 0, {"A": (4, 2)})
    assert sorted(Outcome.objects.values_list("record_id", flat=True)) == ["1", "2", "3", "4"]


def test_a_sheet_that_gains_ids(send, totals):
    send("stage,result\nA,pass\nA,fail\n")
    send(FIRST, 409)
    send(FIRST, overlap="new")
    send(f"{FIRST}4,A,pass\n")
    assert totals() == {"A": (4, 1)}


def test_a_station_report_goes_into_one_stage_once(send, totals):
    report = {"report.xml": junit("", "<failure/>", "<skipped/>")}
    assert send(report, 400)["questions"][0]["option"] == "stage"
    send(report, stage="A")
    send(report, 200, stage="A")
    assert send(report, 409, stage="B")["questions"][0]["option"] == "known_ids"
    send(report, stage="B", known_ids="correct")
    assert totals() == {"A": (0, 0), "B": (2, 1)}
