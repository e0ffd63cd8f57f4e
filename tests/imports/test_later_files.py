"""What a source's earlier files, and people's work on their records, mean for its next file."""

import pytest

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from tests.imports.conftest import as_file
from tests.imports.test_repeats import asked, gaps, log, workbook
from tests.imports.test_sources import FEED, SHEET, counts, labels, units

METER = "serial,hours,failures"


def test_a_correction_goes_to_the_record_that_was_kept_beside_another(send):
    header = "record id,serial,date,result"
    send(units("1,a,2026-03-02,fail", header=header), **FEED)
    send(units("1,b,2026-03-09,pass", header=header), known_ids="separate", **FEED)
    redated = units("1,b,2026-03-10,pass", header=header)
    send(redated, known_ids="correct", **FEED)
    send(redated, 200, **FEED)
    assert [(o.serial, o.date.day, o.failures) for o in Outcome.objects.all()] == [("a", 2, 1), ("b", 10, 0)]
    send(units("1,c,2026-03-20,pass", header=header), 400, known_ids="correct", **FEED)


def test_peoples_work_on_a_log_survives_a_late_entry(send, undo, timed, manager):
    events = ["10,failure", "30,failure", "60,failure", "65,end"]
    send(log(*events), to=timed, **SHEET)
    _, second, third, _ = Outcome.objects.all()
    writes.delete(manager, second)
    writes.update(manager, third, {"failure_mode": "Seal"})
    upload = send(log("4,failure", *events), to=timed, **SHEET)
    send(log("4,failure", *events), 200, to=timed, **SHEET)
    assert gaps() == [(4, 1), (6, 1), (30, 1), (5, 0)]
    assert Outcome.objects.get(failure_mode="Seal").time == 30
    undo(upload)
    assert gaps() == [(10, 1), (30, 1), (5, 0)]
    moved = send(log("10,failure", "31,failure", *events[2:]), to=timed, **SHEET)
    assert any("Deleted by a manager, and not found" in notice for notice in moved["notices"])


def test_a_meter_that_began_above_zero_goes_on(send, timed, manager, totals):
    first = units("a,1000,0", "a,1100,0", "b,500,0", header=METER)
    send(first, to=timed, time_is="reading", meter_start="first", known_units="merge", **FEED)
    send(units("a,1250,0", "b,520,0", "c,70,0", header=METER), to=timed, **FEED)
    assert totals(timed) == {"A": (270, 0)}
    writes.delete(manager, Outcome.objects.get(time=150))
    send(units("a,1260,0", "c,75,0", header=METER), to=timed, **FEED)
    assert totals(timed) == {"A": (135, 0)}


def test_a_rolling_export_of_readings_counts_each_hour_once(send, timed, totals):
    header = f"record id,{METER}"
    send(units("1,a,100,1", header=header), to=timed, time_is="reading", **FEED)
    send(later := units("2,a,250,0", header=header), to=timed, known_units="merge", **FEED)
    send(later, 200, to=timed, **FEED)
    send(units("2,a,250,0", "3,a,300,0", header=header), to=timed, meter_start="zero", **FEED)
    assert totals(timed) == {"A": (300, 1)}


def test_answers_hold_only_for_the_columns_that_they_were_given_for(send, timed, totals):
    send(units("a,168,0", "a,336,0", header=METER), to=timed, time_is="reading", **FEED)
    runs = units("b,10,0", "b,30,0", header="unit,test hours,failures")
    assert asked(send(runs, 400, to=timed, **FEED)) == {"as_before": ["yes", "no"]}
    send(runs, to=timed, as_before="no", **FEED)
    send(units("c,4,0,", "c,8,0,Noisy", header=f"{METER},note"), to=timed, **FEED)
    send(runs, to=timed, **FEED)
    assert totals(timed) == {"A": (336 + 40 + 8 + 40, 0)}


def test_a_renamed_sheet_keeps_the_other_answers(send, totals):
    steps = units("a,pass", "a,fail", "b,pass")
    send({"lab.xlsx": workbook(Data=steps)}, sheet="Data", trial="unit", **SHEET)
    renamed = {"lab.xlsx": workbook(Results=f"{steps}\nA,c,pass")}
    assert "sheet" in asked(send(renamed, 400, **SHEET))
    send(renamed, sheet="Results", **SHEET)
    assert totals() == {"A": (3, 1)}


def test_the_end_of_a_test_is_not_remembered(send, timed):
    table = "stage,failure time\nA,10\nA,30\n"
    send(table, to=timed, time_is="reading", stopped="later", clock_end="100", **SHEET)
    assert "clock_end" in asked(send(f"{table}A,70\n", 400, to=timed, **SHEET))


def test_an_order_is_asked_once_and_takes_new_stages(send, totals):
    rows = ["DVT,9,0", "New seal,9,1", "EVT,9,2"]
    send(counts(*rows), 400, **SHEET)
    send(counts(*rows), stage_order="EVT,New seal,DVT", **SHEET)
    send(counts("PVT,9,0", *rows), **SHEET)
    assert list(totals()) == ["EVT", "New seal", "DVT", "PVT"]


def test_a_remembered_direction_does_not_overrule_new_names(send):
    send(counts("Blue,9,0", "Red,9,1"), stage_order="reversed", **FEED)
    assert "stage_order" in asked(send(counts("Build 9,9,1", "Build 10,9,0"), 409, **FEED))


def test_a_running_total_is_asked_about_when_it_gains_or_loses_its_source(send, totals):
    send(counts("A,10,1"))
    offered = labels(send(counts("A,20,3"), 409, source="Master"))
    assert "(20 trials and 3 failures in all, or 30 trials and 4 failures in all)" in offered["replace"]
    assert "earlier_uploads" in asked(send(counts("A,20,3"), 409, **SHEET))
    send(counts("A,20,3"), earlier_uploads="all", **SHEET)
    assert "repeated_import" in asked(send(counts("A,35,4"), 409, overlap="replace"))
    send(counts("A,35,4"), overlap="replace", repeated_import="any")
    assert totals() == {"A": (35, 4)}


def test_a_key_is_its_senders(api, api_of, lab, empty):
    def post(client):
        data = {"file": as_file(counts("A,25,1"))} | FEED
        return client.post(
            f"/api/v1/products/{empty.pk}/imports/", data, "multipart", HTTP_IDEMPOTENCY_KEY="k"
        )

    assert [post(client).json()["sent_by"] for client in (api, api_of(lab))] == ["manager", "lab"]


@pytest.mark.parametrize("options", [SHEET, FEED])
def test_a_closed_stage_asks_first_and_warns_afterwards(send, pages, manager, empty, assessed, options):
    send(counts("A,10,0"), **options)
    writes.update(manager, Stage.objects.get(), {"closed": True})
    data = {"file": as_file(counts("A,20,0")), "source": ""}
    page = pages.post(f"/products/{empty.pk}/imports/", data, follow=True)
    assert "Import into the closed stage" in page.text
    pages.post(page.context["upload"].get_absolute_url(), {"confirm": 1})
    assert any("closed" in warning for warning in assessed(empty)["warnings"])
