import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.api import throttling
from reltrack.programs.models import Program
from reltrack.readers.limits import MAX_UPLOAD_BYTES


@pytest.mark.parametrize(
    "path", ["/api/", "/api/v2/products/", "/api/v1/products/x/", "/api/v1/exports/a.pdf"]
)
def test_an_unknown_route_answers_in_json(client, path):
    response = client.get(path)
    assert (response.status_code, list(response.json())) == (404, ["detail"])
    assert int(response["Content-Length"]) == len(response.content)


def test_a_post_without_the_slash_stays_a_post(api):
    response = api.post("/api/v1/programs", {"name": "Rover"})
    assert (response.status_code, response["Location"]) == (308, "/api/v1/programs/")


@pytest.mark.parametrize(
    "body",
    ["{", "[]", "null", "[" * 100_000, '{"\\ud800": 1}', '{"name": 1e999}', b"\xff", "9" * 5000],
    ids=len,
)
def test_unusable_json(api, body):
    assert api.post("/api/v1/programs/", body, content_type="application/json").status_code == 400


def test_a_large_body_is_refused(api, pages, settings):
    values = {"name": "Rover", "description": "x" * settings.DATA_UPLOAD_MAX_MEMORY_SIZE}
    for encoding in ("json", "multipart"):
        response = api.post("/api/v1/programs/", values, format=encoding)
        assert (response.status_code, "2.5 MB" in response.json()["detail"]) == (413, True)
    page = pages.post("/programs/new/", values)
    assert (page.status_code, "2.5 MB" in page.text) == (413, True)
    assert not Program.objects.filter(name="Rover").exists()


def test_files_may_be_larger_up_to_the_readers_limit(pages, settings):
    values = {
        "name": "Rover",
        "file": SimpleUploadedFile("a.csv", b"x" * 2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE),
    }
    assert pages.post("/programs/new/", values).status_code == 302
    assert pages.post("/programs/new/", {}, CONTENT_LENGTH=str(2 * MAX_UPLOAD_BYTES)).status_code == 413


def test_too_many_files_says_to_zip_them(api, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 2
    files = [SimpleUploadedFile(f"{n}.csv", b"x") for n in range(3)]
    response = api.post("/api/v1/programs/", {"file": files}, format="multipart")
    assert (response.status_code, "Zip" in response.json()["detail"]) == (413, True)


def test_the_rate_limit_is_each_users_own_and_passes(api, api_of, viewer, settings, monkeypatch):
    settings.API_RATE_LIMIT = 3
    cache.clear()
    monkeypatch.setattr(throttling.time, "time", lambda: 6000 + 20)
    responses = [api.get("/api/v1/programs/") for _ in range(4)]
    assert [response.status_code for response in responses] == [200, 200, 200, 429]
    assert responses[-1]["Retry-After"] == "40"
    assert api_of(viewer).get("/api/v1/programs/").status_code == 200
    monkeypatch.setattr(throttling.time, "time", lambda: 6000 + 60)
    assert api.get("/api/v1/programs/").status_code == 200


def test_a_session_needs_its_csrf_token(pages):
    pages.handler.enforce_csrf_checks = True
    assert pages.post("/api/v1/programs/", {"name": "Rover"}).status_code == 403
