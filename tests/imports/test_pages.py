import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from reltrack.imports import drafts
from reltrack.imports.models import Chunk, Import
from reltrack.imports.tasks import advance
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import bulk, writes
from reltrack.programs.models import Membership, Stage
from tests.imports.conftest import as_file

COUNTS = "stage,trials,failures\nA,14,5\nB,19,3\nC,15,4\nD,20,4\n"


@pytest.fixture
def preview(pages, empty):
    def post(content=None, by=pages, **data):
        data |= {"file": as_file(content)} if content else {}
        response = by.post(f"/products/{empty.pk}/imports/", data, follow=True)
        return response.context["upload"], response.text

    return post


@pytest.fixture
def submit(pages):
    return lambda upload, by=pages, **data: by.post(upload.get_absolute_url(), data, follow=True)


@pytest.fixture
def slow(monkeypatch):
    monkeypatch.setattr(drafts, "QUICK_BYTES", 0)


def test_a_small_file_is_previewed_and_stored_within_its_requests(preview, submit, empty, totals):
    upload, text = preview(COUNTS)
    assert "4 new records, 4 new stages." in text
    assert "reliability is at least 67.7%" in text
    assert totals() == {}
    for _ in range(2):  # A double click.
        assert submit(upload, confirm=1).redirect_chain == [(empty.get_absolute_url(), 302)]
    assert totals() == {"A": (14, 5), "B": (19, 3), "C": (15, 4), "D": (20, 4)}


def test_pasted_cells_are_a_file(preview, submit, totals):
    submit(preview(pasted="阶段\t试验数\t失效数\r\n初样\t10\t1\r\n")[0], confirm=1)
    assert totals() == {"初样": (10, 1)}


def test_an_upload_of_nothing_says_so(pages, empty):
    response = pages.post(f"/products/{empty.pk}/imports/", {"pasted": " "})
    assert (response.status_code, "Choose a file" in response.text) == (400, True)


def test_errors_are_listed_as_text_and_cannot_be_confirmed(preview, submit, totals):
    upload, text = preview("stage,result\nA,<b>maybe</b>\n")
    assert "&lt;b&gt;maybe" in text
    assert "Confirm import" not in text
    submit(upload, confirm=1)
    assert totals() == {}


def test_questions_are_answered_and_answers_can_change(preview, submit, totals):
    upload, text = preview("result\n1\n1\n0\n")
    assert 'name="one_means"' in text
    assert "Answer with the option" not in text
    assert "Confirm import" in submit(upload, one_means="pass", stage="A").text
    assert "Nothing is stored yet" in submit(upload, one_means="fail", stage="A", confirm=1).text
    assert totals() == {}
    submit(upload, one_means="fail", stage="A", confirm=1)
    assert totals() == {"A": (3, 2)}


def test_columns_can_be_changed_and_are_remembered(preview, submit, totals):
    upload, _ = preview("stage,Fired,Duds\nA,10,1\n")
    mapping = {"column-0": "stage", "column-1": "trials", "column-2": "failures"}
    submit(upload, **mapping)
    submit(upload, confirm=1, **mapping)
    submit(preview("stage,Fired,Duds\nB,12,0\n")[0], confirm=1, **mapping)
    assert totals() == {"A": (10, 1), "B": (12, 0)}


def test_confirm_shows_the_preview_again_if_the_outcome_has_changed(preview, submit, send, totals):
    upload, _ = preview("stage,trials,failures\nA,10,0\n")
    send("stage,trials,failures\nA,7,3\n")
    assert "The product changed after the preview" in submit(upload, confirm=1).text
    assert totals() == {"A": (7, 3)}
    submit(upload, confirm=1)
    assert totals() == {"A": (17, 3)}


def test_a_change_that_does_not_matter_needs_no_second_look(preview, submit, manager, empty, totals):
    upload, _ = preview(COUNTS)
    writes.update(manager, empty, {"description": "Reworded."})
    submit(upload, confirm=1)
    assert len(totals()) == 4


def test_two_previews_of_one_file_store_it_once(preview, submit, totals):
    first, second = preview(COUNTS)[0], preview(COUNTS)[0]
    submit(first, confirm=1)
    assert "already imported" in submit(second, confirm=1).text
    assert totals()["A"] == (14, 5)


def test_a_stale_window_cannot_confirm_what_it_did_not_show(preview, submit, totals):
    upload, _ = preview("stage,result\nA,1\nA,0\nA,0\n")
    submit(upload, one_means="pass", attempt=0)
    assert "another window" in submit(upload, one_means="pass", attempt=0, confirm=1).text
    assert totals() == {}


def test_a_closed_stage_gets_a_notice(preview, manager, empty):
    writes.create(manager, Stage, {"product": empty, "name": "a", "closed": True})
    assert "Stage “a” is closed" in preview(COUNTS)[1]


def test_a_draft_is_its_senders_alone(preview, client_of, lab, pages, empty):
    upload, _ = preview(COUNTS, by=client_of(lab))
    assert pages.get(upload.get_absolute_url()).status_code == 404
    assert "lab.csv" not in pages.get(f"/products/{empty.pk}/imports/").text


def test_a_viewer_reads_but_cannot_upload_or_undo(send, client_of, viewer, empty):
    address, client = f"/imports/{send(COUNTS)['id']}/", client_of(viewer)
    assert "Records added" in client.get(address).text
    assert "Undo" not in client.get(address).text
    assert client.post(f"{address}undo/").status_code == 403
    assert client.post(f"/products/{empty.pk}/imports/", {"file": as_file(COUNTS)}).status_code == 403


def test_discarded_and_abandoned_previews_are_removed(preview, submit, pages):
    stored, abandoned, discarded = (preview(f"stage,result\n{name},pass\n")[0] for name in "ABC")
    submit(stored, confirm=1)
    for upload in (stored, discarded):
        pages.post(f"/imports/{upload.pk}/discard/")
    Import.objects.update(sent_at=timezone.now() - timedelta(days=2))
    assert set(Import.objects.all()) == {stored, abandoned}
    fresh, _ = preview(COUNTS)
    assert (set(Import.objects.all()), Chunk.objects.count()) == ({stored, fresh}, 2)


def test_a_long_import_runs_as_tasks_that_can_be_repeated(slow, preview, submit, pages, totals):
    upload, text = preview(COUNTS)
    assert "<progress" in text
    run_pending()
    assert "Confirm import" in pages.get(upload.get_absolute_url()).text
    assert "<progress" in submit(upload, confirm=1).text
    advance.work(upload.pk)
    run_pending()
    assert totals()["A"] == (14, 5)


def test_a_sender_who_lost_the_role_stores_nothing(slow, preview, submit, client_of, lab, totals):
    upload, _ = preview(COUNTS, by=client_of(lab))
    run_pending()
    submit(upload, by=client_of(lab), confirm=1)
    Membership.objects.filter(user=lab).update(role="viewer")
    run_pending()
    assert "needs the lab role" in Import.objects.get().report["detail"]
    assert (totals(), advance.jobs().count()) == ({}, 0)


def test_a_quick_import_cut_short_by_a_restart_goes_on(preview, pages, totals):
    upload, _ = preview(COUNTS)
    Import.objects.update(status="storing")
    pages.get(upload.get_absolute_url())
    run_pending()
    assert len(totals()) == 4


@pytest.mark.django_db(transaction=True)
def test_progress_is_seen_while_the_transaction_is_open(send, pages, monkeypatch, totals):
    upload = send(COUNTS, 202, background="true")
    seen, insert = [], bulk._insert

    def look():
        seen.append((pages.get(f"/imports/{upload['id']}/state/").json()["percent"], totals()))
        connection.close()

    def watched(*arguments):
        thread = threading.Thread(target=look)
        thread.start()
        thread.join()
        insert(*arguments)

    monkeypatch.setattr(bulk, "_BATCH", 1)
    monkeypatch.setattr(bulk, "_insert", watched)
    run_pending()
    assert seen == [(0, {}), (25, {}), (50, {}), (75, {})]


@pytest.mark.parametrize(
    ("kind", "unit", "layout", "cells", "expected"),
    [
        ("pass_fail", "hours", "trials", "A,fail", (1, 1)),
        ("pass_fail", "hours", "counts", "A,5,1", (5, 1)),
        ("timed", "cycles", "time", "A,30,2", (30, 2)),
        ("timed", "km", "failure-log", "A,30,end", (30, 0)),
    ],
)
def test_a_filled_template_imports(pages, send, totals, make_product, kind, unit, layout, cells, expected):
    product = make_product(kind=kind, time_unit=unit)
    template = pages.get(f"/products/{product.pk}/imports/templates/{layout}.csv").content
    send(template + f"{cells},,,,,,\r\n".encode(), to=product)
    assert totals(product) == {"A": expected}


def test_a_first_upload_says_its_mode_as_it_confirms(preview, submit, pages, empty, totals):
    upload, text = preview(COUNTS, source="")
    assert "4 new records" in text
    assert "the whole sheet so far, or only new results?" in text
    assert "answer the question below" in submit(upload, confirm=1).text
    assert totals() == {}
    submit(upload, confirm=1, mode="replace")
    upload, text = preview(COUNTS.replace("D,20", "D,25"), source="")
    assert "1 correction." in text
    submit(upload, confirm=1, mode="replace", source="Lab results")
    assert totals()["D"] == (25, 4)
    assert "The whole sheet so far" in pages.get(f"/products/{empty.pk}/imports/").text


def test_the_source_can_be_changed_in_the_preview(preview, submit, send, totals):
    send("stage,result\nA,1\nA,0\nA,0\n", source="North", mode="replace", one_means="fail")
    upload, text = preview("stage,result\nA,1\n", source="")
    assert "2 withdrawn records" in text
    assert "answer this question" in submit(upload, new_source="South", mode="replace", one_means="fail").text
    submit(upload, one_means="pass")
    submit(upload, one_means="pass", mode="add", confirm=1)
    assert totals() == {"A": (4, 1)}


def test_a_running_total_that_came_without_a_source_is_not_doubled(preview, submit, send, totals):
    send("stage,trials,failures\nA,10,1\n")
    upload, _ = preview("stage,trials,failures\nA,20,3\n", source="")
    assert "All of them (20 trials and 3 failures in all)" in submit(upload, mode="replace").text
    submit(upload, mode="replace", earlier_uploads="all")
    submit(upload, mode="replace", earlier_uploads="all", confirm=1)
    assert totals() == {"A": (20, 3)}


def test_the_order_and_the_count_can_be_changed(preview, submit, totals):
    rows = "Red,a,pass\nRed,a,fail\nRed,b,pass\nBlue,c,pass\nTan,d,pass\n"
    upload, text = preview(f"stage,serial,result\n{rows}", source="")
    assert ('name="trial"' in text, "option &quot;" in text) == (True, False)
    submit(upload, trial="unit")
    assert "5 rows are 4 units" in submit(upload, trial="unit", **{"place-3": 1}).text
    submit(upload, trial="unit", mode="add", confirm=1, **{"place-1": 1, "place-2": 2, "place-3": 3})
    assert list(totals().items()) == [("Tan", (1, 0)), ("Red", (2, 1)), ("Blue", (1, 0))]
