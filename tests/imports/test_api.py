import json
import threading

import pytest
from django.db import connection

from reltrack.imports import originals
from reltrack.imports.models import Chunk, Import
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import bulk
from reltrack.programs.models import Change, Outcome, Product, Stage
from tests.imports.conftest import as_file

# The one-shot example of MIL-HDBK-189C, table IX.
HANDBOOK = "stage,trials,failures\nA,14,5\nB,19,3\nC,15,4\nD,20,4\n"


def test_an_upload_creates_its_stages_and_is_assessed(send, empty, assessed):
    answer = send(HANDBOOK)
    assert (answer["status"], answer["added"], answer["new_stages"]) == ("stored", 4, ["A", "B", "C", "D"])
    result = assessed(empty)
    assert not result["stale"]
    assert result["lower_limit"] == pytest.approx(0.67757, abs=5e-6)
    revisions = list(empty.changes.order_by("pk").values_list("revision", flat=True))
    assert revisions == list(range(1, 7))
    assert Outcome.objects.filter(added_by=empty.changes.get(action="imported")).count() == 4


def test_a_dry_run_gives_the_limit_to_come_and_stores_nothing(send, empty):
    changes = Change.objects.count()
    answer = send(HANDBOOK, 200, dry_run="true")
    assert (answer["id"], answer["status"], answer["before"]["lower_limit"]) == (None, "ready", None)
    assert answer["after"]["lower_limit"] == pytest.approx(0.67757, abs=5e-6)
    assert (Import.objects.count(), Chunk.objects.count(), Stage.objects.count()) == (0, 0, 0)
    assert Change.objects.count() == changes


def test_options_in_the_query_string_count(api, empty):
    address = f"/api/v1/products/{empty.pk}/imports/?dry_run=1"
    assert api.post(address, {"file": as_file(HANDBOOK)}, format="multipart").status_code == 200
    assert not Outcome.objects.exists()


def test_errors_name_their_rows_and_columns_and_nothing_is_stored(send):
    answer = send("stage,trials,failures\nA,5,1\nA,3,4\nB,-1,0\n", 400)
    assert [(error["row"], error["column"]) for error in answer["errors"]] == [(3, "failures"), (4, "trials")]
    assert (Import.objects.count(), Stage.objects.count()) == (0, 0)


def test_a_question_names_its_option(send, totals):
    (question,) = send("stage,result\nA,1\nA,1\nA,0\n", 400)["questions"]
    assert question["option"] == "one_means"
    send("stage,result\nA,1\nA,1\nA,0\n", one_means="fail")
    assert totals() == {"A": (3, 2)}


@pytest.mark.parametrize(
    "options",
    [{"dryrun": "1"}, {"overlap": "maybe"}, {"stage": "a\0"}]
    + [{"columns": text} for text in ("[1]", "{", '{"a": 1}', '{"\\u0000": "x"}', '{"\\ud800": "x"}', "3")],
)
def test_a_bad_option_is_named(send, options):
    assert next(iter(options)) in send(HANDBOOK, 400, **options)["errors"][0]["message"]


def test_a_missing_or_empty_file_is_refused(send):
    assert "file" in send({}, 400)["detail"]
    assert "empty" in send("", 400)["detail"]


def test_uploads_past_the_limits_are_refused(send, api, empty, monkeypatch):
    assert "Zip them" in send({f"{n}.csv": HANDBOOK for n in range(originals.MAX_FILES + 1)}, 413)["detail"]
    address = f"/api/v1/products/{empty.pk}/imports/"
    announced = api.post(address, {"file": as_file(HANDBOOK)}, format="multipart", CONTENT_LENGTH=10**9)
    assert (announced.status_code, "200 MB" in announced.json()["detail"]) == (413, True)
    many_stages = "stage,result\n" + "".join(f"S{n},pass\n" for n in range(1001))
    assert "at most 1,000" in send(many_stages, 400)["detail"]


def test_the_column_mapping_is_remembered_for_the_product(send, totals, make_product):
    send("Lot,Call\nA,pass\n", 400)
    send("Lot,Call\nA,pass\n", columns=json.dumps({"Lot": "stage", "Call": "result"}))
    send("stage,result\nB,pass\n")
    send("LOT,Call\nC,fail\n")
    assert totals() == {"A": (1, 0), "B": (1, 0), "C": (1, 1)}
    send("Lot,Call\nA,pass\n", 400, to=make_product())


def test_times_are_stored_as_a_form_would_store_them(send, timed):
    send("stage,hours,failures,date\nA,123456789012.123456,1,2026-03-01\nA,0.000000001,0,\n", to=timed)
    rows = [(f"{o.time.normalize():f}", o.date and str(o.date), o.version) for o in Outcome.objects.all()]
    assert rows == [("123456789012.123", "2026-03-01", 1), ("0.000000001", None, 1)]


def test_who_may_upload_and_read(send, api_of, lab, viewer, outsider, empty):
    send(HANDBOOK, 403, by=api_of(viewer))
    send(HANDBOOK, 403, by=api_of(lab, read_only=True))
    send(HANDBOOK, 404, by=api_of(outsider))
    upload = send(HANDBOOK, by=api_of(lab))
    own = f"/api/v1/imports/{upload['id']}/"
    for address in (own, f"{own}files/{upload['files'][0]['id']}/", f"/api/v1/products/{empty.pk}/imports/"):
        assert api_of(viewer).get(address).status_code == 200
        assert api_of(outsider).get(address).status_code == 404
    assert api_of(viewer).get("/api/v1/imports/").json()["count"] == 1
    assert api_of(outsider).get("/api/v1/imports/").json()["count"] == 0


def test_only_a_manager_sets_baselines(send, api_of, lab, make_product):
    table = "stage,result,starts baseline\nA,pass,no\nB,pass,yes\n"
    assert "new baseline" in send(table, by=api_of(lab))["notices"][0]
    assert not Stage.objects.filter(starts_baseline=True).exists()
    send(table, to=make_product())
    assert Stage.objects.get(starts_baseline=True).name == "B"


def test_the_original_comes_back_as_an_inert_attachment(send, api, monkeypatch):
    monkeypatch.setattr(originals, "_CHUNK_BYTES", 7)
    content = HANDBOOK.encode("utf-16")
    upload = send({"结果;x.html": content})
    response = api.get(
        f"/api/v1/imports/{upload['id']}/files/{upload['files'][0]['id']}/", HTTP_ACCEPT="text/csv"
    )
    assert b"".join(response.streaming_content) == content
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%E7%BB%93%E6%9E%9C%3Bx.html"


def test_a_background_import_is_stored_by_its_task(send, api, totals):
    upload = send(HANDBOOK, 202, background="true")
    bad = send("stage,result\nA,\n", 202, background="true")
    assert totals() == {}
    run_pending()
    assert api.get(f"/api/v1/imports/{upload['id']}/").json()["status"] == "stored"
    assert api.get(f"/api/v1/imports/{bad['id']}/").json()["errors"][0]["row"] == 2
    assert totals()["D"] == (20, 4)


def test_a_failure_while_storing_leaves_nothing(send, monkeypatch, empty):
    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(bulk, "_insert", full_disk)
    with pytest.raises(OSError, match="No space"):
        send(HANDBOOK)
    assert (Import.objects.count(), Stage.objects.count()) == (0, 0)
    assert Product.objects.get(pk=empty.pk).revision == empty.revision


@pytest.mark.django_db(transaction=True)
def test_the_same_file_at_the_same_moment_is_stored_once(api_of, manager, empty, totals, monkeypatch):
    from reltrack.imports import lifecycle

    all_planned, writing = threading.Barrier(4, timeout=60), lifecycle.writing
    monkeypatch.setattr(lifecycle, "writing", lambda *args: (all_planned.wait(), writing(*args))[1])
    statuses = []

    def post(client):
        address = f"/api/v1/products/{empty.pk}/imports/"
        statuses.append(client.post(address, {"file": as_file(HANDBOOK)}, format="multipart").status_code)
        connection.close()

    threads = [threading.Thread(target=post, args=[api_of(manager)]) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(statuses) == [200, 200, 200, 201]
    assert totals() == {"A": (14, 5), "B": (19, 3), "C": (15, 4), "D": (20, 4)}
