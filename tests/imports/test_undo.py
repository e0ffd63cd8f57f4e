from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage

IDS = "record id,stage,result\n1,A,pass\n2,A,fail\n"
CORRECTED = "record id,stage,result\n2,A,pass\n3,B,pass\n"


def test_undo_restores_the_assessment_and_the_file_can_come_again(send, undo, product, assessed, pages):
    before, table = assessed(product), "stage,trials,failures\nD,7,7\nE,9,0\n"
    upload = send(table, to=product)
    after = assessed(product)
    assert undo(upload)["status"] == "undone"
    assert assessed(product)["stages"] == before["stages"] != after["stages"]
    history = pages.get(f"/products/{product.pk}/history/").text
    assert ("Imported" in history, "Undid" in history) == (True, True)
    undo(upload, 409)
    send(table, to=product)
    assert assessed(product)["lower_limit"] == after["lower_limit"]


def test_records_with_ids_can_come_again(send, undo, totals):
    undo(send(IDS))
    assert (send(IDS)["added"], totals()) == (2, {"A": (2, 1)})


def test_imports_that_build_on_each_other_are_undone_newest_first(send, undo, totals):
    first, second = send(IDS), send(CORRECTED)
    third = send("record id,stage,result\n2,A,pass\n4,A,pass\n")
    assert f"import {third['id']}" in undo(first, 409)["detail"]
    undo(second, 409)
    undo(third)
    undo(second)
    assert totals() == {"A": (2, 1)}
    undo(first)
    assert totals() == {}


def test_rows_that_a_longer_sheet_left_out_cannot_be_pulled_from_under_it(send, undo):
    first = send("stage,result\nA,pass\n")
    send("stage,result\nA,pass\nA,fail\n", overlap="new")
    undo(first, 409)


def test_stages_with_other_records_or_edits_stay(send, undo, manager, totals):
    upload = send("stage,result\nA,pass\nB,pass\nC,pass\n")
    send("stage,trials,failures\nB,5,1\n")
    writes.update(manager, Stage.objects.get(name="C"), {"what_changed": "A new seal"})
    assert len(undo(upload)["notices"]) == 2
    assert totals() == {"B": (5, 1), "C": (0, 0)}
    assert list(Stage.objects.values_list("position", flat=True)) == [1, 2]


def test_a_later_edit_of_a_corrected_field_is_kept(send, undo, manager):
    send("record id,stage,trials,failures\n1,A,10,1\n")
    upload = send("record id,stage,trials,failures\n1,A,10,2\n")
    writes.update(manager, Outcome.objects.get(), {"failures": 3})
    assert "kept" in undo(upload)["notices"][0]
    assert Outcome.objects.get().failures == 3


def test_a_move_cannot_be_undone_onto_an_id_now_in_use(send, undo, manager, totals):
    send(IDS)
    move = send("record id,stage,result\n2,B,fail\n", known_ids="correct")
    values = {"stage": Stage.objects.get(name="A"), "trials": 1, "failures": 0, "record_id": "2"}
    writes.create(manager, Outcome, values)
    assert "has its id" in undo(move, 409)["detail"]
    assert totals() == {"A": (2, 0), "B": (1, 1)}


def test_restoring_a_stage_does_not_bring_back_an_undone_import(send, undo, manager, totals):
    upload, stage = send(IDS), Stage.objects.get()
    writes.delete(manager, stage)
    undo(upload)
    writes.restore(manager, stage)
    assert totals() == {"A": (0, 0)}


def test_a_lab_undoes_its_own_and_a_manager_any(send, undo, api_of, lab, viewer, outsider, totals):
    managers = send("stage,result\nZ,pass\n")
    for user, status in ((lab, 403), (viewer, 403), (outsider, 404)):
        undo(managers, status, by=api_of(user))
    undo(send(IDS, by=api_of(lab)), by=api_of(lab))
    undo(send(IDS, by=api_of(lab)))
    assert totals() == {"Z": (1, 0)}


def test_a_lab_cannot_undo_away_a_managers_exclusion(send, undo, api_of, lab, manager):
    upload = send(IDS, by=api_of(lab))
    writes.update(manager, Outcome.objects.first(), {"excluded": True, "exclusion_reason": "Wrong load"})
    assert "only a manager" in undo(upload, 409, by=api_of(lab))["detail"]
    undo(upload)


def test_undo_from_the_page(send, pages, totals):
    first, second = send(IDS), send(CORRECTED)
    assert "Old value" in pages.get(f"/imports/{second['id']}/").text
    assert "Undo it first" in pages.post(f"/imports/{first['id']}/undo/", follow=True).text
    assert "counts in no result" in pages.post(f"/imports/{second['id']}/undo/", follow=True).text
    assert totals() == {"A": (2, 1)}
