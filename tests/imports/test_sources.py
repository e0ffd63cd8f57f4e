"""A source's mode is asked once and then obeyed."""

import random

import pytest
from django.db import IntegrityError, transaction

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from tests.imports.test_repeats import asked, bare, gaps, log

SHEET = {"source": "Master", "mode": "replace"}
FEED = {"source": "Line 1", "mode": "add"}
EXCLUDE = {"excluded": True, "exclusion_reason": "Rig fault"}


def counts(*rows):
    return "\n".join(["stage,trials,failures", *rows])


def units(*rows, header="serial,result"):
    return "\n".join([f"stage,{header}", *(f"A,{row}" for row in rows)])


def labels(answer):
    return {choice["value"]: choice["label"] for choice in answer["questions"][0]["choices"]}


def test_the_mode_is_asked_once(send, api, empty, totals):
    assert asked(send(counts("A,25,1"), 409, source="Line 1")) == {"mode": ["replace", "add"]}
    assert not empty.sources.exists()
    send(counts("A,25,1"), **FEED)
    again = send(counts("A,25,1"), source=" line  1")
    assert (again["source"], again["mode"], totals()) == ("Line 1", "add", {"A": (50, 2)})
    assert "already imported" in again["notices"][0]
    (listed,) = api.get(f"/api/v1/products/{empty.pk}/sources/").json()["results"]
    assert (listed["name"], listed["mode"], listed["imports"]) == ("Line 1", "add", 2)


@pytest.mark.parametrize(("answer", "then", "next_"), [("always", 7, 5), ("once", 7, 12), ("no", 17, 22)])
def test_another_mode_must_be_meant(send, totals, answer, then, next_):
    send(counts("A,10,0"), **FEED)
    changed = FEED | {"mode": "replace"}
    assert f"({then} trials and 0 failures in all)" in labels(send(counts("A,7,0"), 409, **changed))[answer]
    send(counts("A,7,0"), change_mode=answer, **changed)
    send(counts("A,5,0"), source="Line 1")
    assert totals() == {"A": (next_, 0)}


@pytest.mark.parametrize("options", [{"mode": "add"}, FEED | {"overlap": "replace"}])
def test_an_answer_that_cannot_be_obeyed_is_refused(send, options):
    assert "only for uploads that" in send(counts("A,5,0"), 400, **options)["detail"]


def test_a_replacement_shows_its_changes_and_leaves_others_alone(send, undo, manager, totals):
    send(units("u-1,pass", "007,pass", "u-3,fail"), **SHEET)
    send(units("v-1,fail"), **FEED)
    writes.create(manager, Outcome, {"stage": Stage.objects.get(), "trials": 10, "failures": 0})
    answer = send(units("U-1,pass", "7,fail", "u-4,pass", "u-5,pass"), source="Master")
    assert (answer["added"], answer["corrected"], answer["withdrawn"]) == (2, 2, 1)
    assert (answer["withdrawals"][0]["serial"], totals()) == ("u-3", {"A": (15, 2)})
    undo(answer)
    assert sorted(Outcome.objects.values_list("serial", flat=True)) == ["", "007", "u-1", "u-3", "v-1"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_records_are_always_the_last_files_and_each_undo_gives_the_one_before(send, undo, empty, seed):
    generator, history = random.Random(seed), []

    def stored():
        names = ("record_id", "stage__name", "serial", "failures")
        rows = sorted(Outcome.objects.values_list(*names))
        return rows, list(empty.stages.values_list("name", flat=True))

    for size in generator.sample(range(2, 12), 6):
        ids = generator.sample([*map(str, range(12)), *[""] * 6], size)
        stages = generator.sample(["Build 1", "Build 2", "Build 3", "Build 4"], 2)
        rows = [
            (n, generator.choice(stages), generator.choice(["", *"pqrstuvwxyz"]), generator.randint(0, 1))
            for n in ids
        ]
        table = "record id,stage,serial,failures,trials\n" + "".join(
            f"{a},{b},{c},{d},1\n" for a, b, c, d in rows
        )
        before = stored()
        history.append((send(table, trial="row", stage_order="names", **SHEET), before))
        assert stored() == (sorted(rows), sorted({row[1] for row in rows}))
    undo(history[-2][0], 409)
    for upload, before in reversed(history):
        undo(upload)
        assert stored() == before


def test_peoples_work_survives_a_replacement_or_is_named(send, api_of, lab, manager, totals):
    send(units("a,fail", "b,pass", "c,fail", "d,fail", "e,pass"), **SHEET)
    a, b, c, d, e = Outcome.objects.all()
    writes.update(manager, a, EXCLUDE)
    writes.update(manager, b, {"failures": 1})
    writes.delete(manager, c)
    writes.update(manager, d, EXCLUDE)
    writes.update(manager, e, {"note": "Seen"})
    answer = send(units("e,fail", "A,fail", "b,pass", "c,fail"), by=api_of(lab), source="Master")
    assert totals() == {"A": (2, 2)}
    assert Outcome.objects.get(serial="e").note == "Seen"
    assert any("now withdrawn" in n and "d in A (excluded: Rig fault)" in n for n in answer["notices"])


def test_a_deleted_record_does_not_hide_a_later_failure(send, undo, manager, totals):
    send(bare("pf"), **SHEET)
    writes.delete(manager, Outcome.objects.get(failures=1))
    uploads = [send(bare("pp"), **SHEET), send(bare("ppf"), **SHEET)]
    assert totals() == {"A": (3, 1)}
    for upload in reversed(uploads):
        undo(upload)
    assert totals() == {"A": (1, 0)}


def test_an_exclusion_follows_its_unit_when_row_numbers_shift(send, manager):
    header = "record id,serial,result"
    send(units("1,a,fail", "2,b,fail", header=header), **SHEET)
    writes.update(manager, Outcome.objects.get(serial="a"), EXCLUDE)
    send(units("1,z,fail", "2,a,fail", "3,b,fail", header=header), source="Master")
    assert list(Outcome.objects.filter(excluded=True).values_list("record_id", "serial")) == [("2", "a")]


def test_a_stage_that_the_sheet_renames_keeps_its_place_and_plan(send, undo, api_of, lab, manager, totals):
    send(counts("Red,12,3", "Blue,9,0"), **SHEET)
    writes.update(manager, Stage.objects.get(name="Red"), {"planned_size": 12})
    upload = send(counts("Pink,12,3", "Blue,15,1"), by=api_of(lab), source="Master")
    assert list(totals().items()) == [("Pink", (12, 3)), ("Blue", (15, 1))]
    assert Stage.objects.get(name="Pink").planned_size == 12
    undo(upload)
    assert list(totals().items()) == [("Red", (12, 3)), ("Blue", (9, 0))]


def test_a_renamed_stage_that_others_use_gets_a_neighbour(send, totals):
    send(counts("Red,12,3"), **SHEET)
    send(counts("Red,4,0", "Blue,9,0"), **FEED)
    send(counts("Pink,12,3"), source="Master")
    assert list(totals().items()) == [("Red", (4, 0)), ("Pink", (12, 3)), ("Blue", (9, 0))]


def test_a_managers_name_for_a_stage_stays(send, manager, totals):
    send(counts("Red,12,3"), **SHEET)
    writes.update(manager, Stage.objects.get(), {"name": "First build"})
    send(counts("Red,14,3"), source="Master")
    assert totals() == {"First build": (14, 3)}


def test_a_replaced_log_keeps_its_order(send, timed):
    send(log("10,failure", "30,failure", "60,failure", "65,end"), to=timed, **SHEET)
    send(log("10,failure", "40,failure", "60,failure", "90,end"), to=timed, source="Master")
    assert gaps() == [(10, 1), (30, 1), (20, 1), (30, 0)]


def test_an_added_log_does_not_count_earlier_time_again(send, timed):
    send(log("10,failure,F1", "45,end,", extra=",record id"), to=timed, **FEED)
    send(log("10,failure,F1", "70,failure,F2", "75,end,", extra=",record id"), to=timed, **FEED)
    assert asked(send(log("80,failure", "90,end"), 409, to=timed, **FEED)) == {"clock_start": []}
    assert gaps() == [(10, 1), (60, 1), (5, 0)]


def test_ids_belong_to_their_source(send, api, empty, make_product, totals):
    header = "record id,result"
    send(units("1,fail", "2,pass", header=header), **FEED)
    send(units("1,pass", header=header), source="Line 2", mode="add")
    send(units("2,pass", "3,pass", header=header), **FEED)
    assert totals() == {"A": (4, 1)}
    assert "known_ids" in asked(send(units("3,fail", header=header), 409))
    with pytest.raises(IntegrityError), transaction.atomic():
        Outcome.objects.filter(record_id="3").update(record_id="2")
    export = b"".join(api.get(f"/api/v1/exports/outcomes.csv?product={empty.pk}").streaming_content)
    send(export, to=(copy := make_product()))
    assert totals(copy) == {"A": (4, 1)}


@pytest.mark.parametrize(
    ("row", "options"),
    [("1,b,2026-03-02,pass", FEED), ("1,a,2026-03-09,pass", FEED), ("1,b,2026-03-09,pass", {})],
)
def test_a_known_id_of_another_test_is_asked_about(send, totals, row, options):
    header = "record id,serial,date,result"
    send(units("1,a,2026-03-02,fail", header=header), **options)
    offered = labels(send(units(row, header=header), 409, **options))
    assert "1 trial and 0 failures" in offered["correct"]
    assert "2 trials and 1 failure" in offered["separate"]
    send(units(row, header=header), known_ids="separate", **options)
    send(units(row, header=header) + "\n", 200, **options)
    assert totals() == {"A": (2, 1)}


def test_a_unit_stays_one_trial_from_file_to_file(send, undo, totals):
    send(units("a,pass", "a,pass", "b,fail"), trial="unit", **FEED)
    later = units("A,fail", "b,pass", "c,pass", "c,pass")
    assert "5 trials" in labels(send(later, 409, source="Line 1"))["separate"]
    send(later, source="Line 1", known_units="merge")
    last = send(units("c,fail"), source="Line 1")
    assert totals() == {"A": (3, 3)}
    undo(last)
    assert totals() == {"A": (3, 2)}
    assert "counted again" in send(units("a,pass"), trial="unit", source="Other", mode="add")["notices"][-1]


def test_a_meter_goes_on_from_file_to_file(send, timed, totals):
    header = "serial,hours,failures"
    send(units("a,168,0", "a,336,0", "b,100,1", header=header), to=timed, time_is="reading", **FEED)
    later = units("a,504,1", "b,150,0", "c,20,0", header=header)
    assert "known_units" in asked(send(later, 409, to=timed, source="Line 1"))
    send(later, to=timed, source="Line 1", known_units="merge")
    assert totals(timed) == {"A": (674, 2)}


def test_answers_belong_to_the_source_and_are_undone_with_their_import(send, undo, totals):
    table = "Lot,Call\nA,1\nA,0\nA,0\n"
    first = send(table, one_means="fail", columns='{"Lot": "stage", "Call": "result"}', **FEED)
    second = send(table, source="Line 1")
    assert totals() == {"A": (6, 2)}
    assert "one_means" in asked(send(table, 400, **SHEET))
    undo(first)
    undo(second)
    send(table, 400, source="Line 1")


def test_a_sheet_that_came_without_a_source_is_taken_over(send, undo, totals):
    send(units("a,pass", "b,fail"))
    send(units("a,pass", "b,fail", "c,pass"), overlap="new")
    send(counts("A,50,0"))
    longer = units("a,pass", "b,fail", "d,pass", "e,pass")
    offered = labels(send(longer, 409, **SHEET))
    assert ("54 trials" in offered["alike"], "57 trials" in offered["none"]) == (True, True)
    upload = send(longer, earlier_uploads="alike", **SHEET)
    assert totals() == {"A": (54, 1)}
    undo(upload)
    assert totals() == {"A": (53, 1)}
    assert "earlier_uploads" in asked(send(longer, 409, **SHEET))


def test_a_script_without_a_source_may_go_on_with_a_sources_sheet(send, totals):
    send(units("a,pass"), **SHEET)
    send(units("a,pass", "b,fail"), overlap="new")
    send(units("a,pass", "b,fail", "c,pass"), 409, **SHEET)
    send(units("a,pass", "b,fail", "c,pass"), earlier_uploads="all", **SHEET)
    assert totals() == {"A": (3, 1)}


def test_without_a_source_an_explicit_replace_is_obeyed(send, totals):
    send(counts("A,10,1"))
    send(counts("B,5,0"))
    send(counts("A,20,3"), overlap="replace")
    send(counts("A,20,3"), 200, overlap="replace")
    assert totals() == {"A": (20, 3), "B": (5, 0)}
    send(counts("A,10,1"), overlap="replace")
    assert totals() == {"A": (10, 1), "B": (5, 0)}
    send(bare("pf"))
    assert "repeated_import" in asked(send(counts("A,40,4"), 409, overlap="replace"))


def test_without_a_source_replace_withdraws_ids_that_the_file_lacks(send, totals):
    send(units("1,pass", "2,fail", header="record id,result"))
    send(units("1,pass", header="record id,result"), overlap="replace")
    assert totals() == {"A": (1, 0)}
