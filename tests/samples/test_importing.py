import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.imports.models import Import
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome
from reltrack.samples import rules

FIRST = "hours,status\n100,F\n200,S\n200,S\n"
GROWN = "hours,status\n100,F\n260,F\n300,S\n"


@pytest.fixture
def sample(make_sample):
    return make_sample()


@pytest.fixture
def send(api_of, lab, sample):
    def post(*texts, client=None, to=sample, **options):
        files = [SimpleUploadedFile(f"lab{number}.csv", text.encode()) for number, text in enumerate(texts)]
        address = f"/api/v1/samples/{to.pk}/imports/"
        return (client or api_of(lab)).post(address, {"file": files, **options}, format="multipart")

    return post


def held(sample):
    rows = sample.observations.order_by("value", "pk")
    return " ".join(f"{row.value:g}{'' if row.failed else '+'}" for row in rows for _ in range(row.count))


def undo(api, answer):
    return api.post(f"/api/v1/imports/{answer.json()['id']}/undo/")


def test_pasted_values_are_previewed_stored_kept_and_undone(client_of, lab, viewer, sample):
    pages, address = client_of(lab), f"/samples/{sample.pk}/imports/"
    assert client_of(viewer).post(address, {"pasted": "1"}).status_code == 403
    assert "Choose a file" in pages.post(address, follow=True).text
    preview = pages.post(address, {"pasted": "120\r\n340.5\r\n400+"}, follow=True)
    assert "3 units (2 failed, 1 suspended)" in preview.text
    assert held(sample) == ""
    upload = Import.objects.get()
    assert pages.post(upload.get_absolute_url(), {"confirm": "1"}).url == sample.get_absolute_url()
    assert held(sample) == "120 340.5 400+"
    assert Change.objects.first().action == "imported"
    original = pages.get(f"/imports/{upload.pk}/files/{upload.files.get().pk}/")
    assert b"".join(original.streaming_content).endswith(b"400+")
    assert "Undone" in pages.post(f"/imports/{upload.pk}/undo/", follow=True).text
    assert held(sample) == ""
    assert not Outcome.objects.exists()


def test_the_same_values_twice_add_nothing_unless_they_are_other_tests(api, send, sample):
    assert send(FIRST, dry_run=True).status_code == 200
    first = send(FIRST, FIRST.replace("status", "state"))
    assert (first.status_code, held(sample)) == (201, "100 200+ 200+")
    for options in ({}, {"existing": "add"}, {"existing": "replace"}):
        again = send("Status;Hours\nS;200\nF;100\nS;200\n", **options)
        assert (again.status_code, again.json()["already_stored"]) == (200, 3)
    second = send(FIRST, same_file="add")
    assert held(sample) == "100 100 200+ 200+ 200+ 200+"
    third = send(FIRST, same_file="add", existing="replace")
    assert held(sample) == "100 200+ 200+"
    assert [undo(api, answer).status_code for answer in (third, second, first)] == [200] * 3
    assert send(FIRST).status_code == 201


def test_a_grown_sheet_is_asked_about_and_replaces_its_own_import_only(api, send, sample):
    assert send("hours\n7\n").status_code == 201
    first = send(FIRST)
    asked = send(GROWN)
    assert asked.status_code == 409
    assert str(first.json()["id"]) in [choice["value"] for choice in asked.json()["questions"][0]["choices"]]
    second = send(GROWN, existing=first.json()["id"])
    assert held(sample) == "7 100 260 300+"
    assert send(FIRST).status_code == 409  # The old version does not slip back in.
    assert undo(api, first).status_code == 409
    assert undo(api, second).status_code == 200
    assert held(sample) == "7 100 200+ 200+"


def test_replacing_with_a_batch_keeps_its_known_files(send, sample):
    send(FIRST)
    assert send(FIRST, "hours\n5\n", existing="replace").status_code == 201
    assert held(sample) == "5 100 200+ 200+"


def test_survivors_and_serials_decide_whether_to_ask(send):
    send("serial,hours,status\nA,200,S\n")
    assert send("serial,hours,status\nB,200,S\n").status_code == 201
    assert "unit “a”" in send("serial,hours,status\na,350,F\n").json()["questions"][0]["message"]
    assert "suspended units" in send("hours\n350\n").json()["questions"][0]["message"]


def test_an_exclusion_carries_over_and_only_a_manager_drops_one(api, manager, send, sample):
    send(FIRST)
    writes.update(
        manager, sample.observations.get(value=100), {"excluded": True, "exclusion_reason": "Dropped"}
    )
    assert send(GROWN, existing="replace").status_code == 201
    assert sample.observations.get(value=100).exclusion_reason == "Dropped"
    assert "Only a manager" in send("hours\n101\n", existing="replace").json()["errors"][0]["message"]
    assert send("hours\n101\n", existing="replace", client=api).status_code == 201
    assert held(sample) == "101"


def test_units_are_converted_confirmed_or_refused(send, sample, make_sample):
    assert send("life (min)\n90\n").status_code == 201
    assert held(sample) == "1.5"
    assert "cannot be converted" in send("cycles\n90\n").json()["errors"][0]["message"]
    shaft = make_sample(name="Shaft", purpose="strength", unit="MPa")
    assert send("strength (N/mm2)\n410\n", to=shaft).status_code == 409
    assert send("strength (N/mm2)\n410\n", to=shaft, unit="same").status_code == 201
    assert send("strength (MPa)\n420\n", to=shaft).status_code == 201


def test_a_refused_file_stores_nothing(send, sample, make_sample, api_of, viewer, outsider, monkeypatch):
    assert send("hours\n5\n-3\n").json()["errors"][0]["row"] == 3
    assert "takes no values" in send(FIRST, to=make_sample(name="B", source="records")).text
    assert send(FIRST, client=api_of(viewer)).status_code == 403
    assert send(FIRST, client=api_of(outsider)).status_code == 404
    assert send(FIRST, sample=1).status_code == 400
    monkeypatch.setattr(rules, "MAX_ROWS", 2)
    assert "at most 2 rows" in send(FIRST).text
    assert held(sample) == ""
    assert not Import.objects.exists()


def test_a_queued_import_for_a_deleted_sample_is_refused(manager, send, sample):
    assert send(FIRST, background=True).status_code == 202
    writes.delete(manager, sample)
    run_pending()
    assert "has been deleted" in Import.objects.get().report["detail"]


def test_posted_values_arrive_exactly_and_once(api, sample):
    values = [
        {"value": 1.234, "serial": 'Ü;"1"', "note": "a,\nb"},
        {"value": 0.1 + 0.2, "serial": "total"},
        {"value": 1e-12, "count": 1000},
        {"value": 3e20, "failed": False},
    ]
    address = f"/api/v1/samples/{sample.pk}/values/"
    assert api.post(address, {"values": [{"value": 1, "suspended": True}]}).status_code == 400
    assert [api.post(address, {"values": values}).status_code for _ in range(2)] == [201, 200]
    assert list(sample.observations.values_list("value", "failed", "count", "serial")) == [
        (row["value"], row.get("failed", True), row.get("count", 1), row.get("serial", "")) for row in values
    ]


def test_an_export_is_not_taken_back_until_its_exclusions_are_dealt_with(api, send, sample, make_sample):
    api.post(
        f"/api/v1/samples/{sample.pk}/values/", {"values": [{"value": 5}, {"value": 9, "failed": False}]}
    )
    export = b"".join(
        api.get(f"/api/v1/exports/observations.csv?sample={sample.pk}").streaming_content
    ).decode()
    copy = make_sample(name="Copy")
    assert [error["column"] for error in send(export, to=copy).json()["errors"]] == ["sample id", "excluded"]
    assert send(export, to=copy, columns='{"sample id": "ignore", "excluded": "ignore"}').status_code == 201
    assert held(copy) == "5 9+"


def test_an_idempotency_key_makes_a_retry_safe(api, sample):
    def post(key):
        data = {"values": [{"value": 5}], "same_file": "add"}
        return api.post(f"/api/v1/samples/{sample.pk}/values/", data, "json", HTTP_IDEMPOTENCY_KEY=key)

    assert [post(key).status_code for key in "aab"] == [201] * 3
    assert held(sample) == "5 5"
