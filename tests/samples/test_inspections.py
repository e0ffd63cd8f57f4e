import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation import fit_life

READ_POINTS = "read point (days),failures,on test\n7,2,40\n21,3,38\n42,5,35\n"
HELD = [(168, True, 2, 0), (504, True, 3, 168), (1008, False, 30, None), (1008, True, 5, 504)]


@pytest.fixture
def send(api):
    def post(sample, content, name="lab.csv", **options):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        return api.post(
            f"/api/v1/samples/{sample.pk}/imports/", {"file": file, **options}, format="multipart"
        )

    return post


def held(sample):
    rows = sample.observations.order_by("value", "failed")
    return list(rows.values_list("value", "failed", "count", "last_seen_working"))


def test_read_points_reach_the_fit_and_the_page(make_sample, send, analysed, client_of, viewer):
    sample = make_sample()
    assert send(sample, READ_POINTS).status_code == 201
    assert send(sample, READ_POINTS).status_code == 200
    assert held(sample) == HELD
    times, failed, counts, seen = zip(*HELD, strict=True)
    fit = fit_life(times, failed, counts=counts, last_seen_working=seen, model="weibull")
    result = analysed(sample)
    assert result["censoring"] == "inspection"
    assert result["answers"][0]["lower_limit"] == pytest.approx(fit.life_lower(0.9))
    page = client_of(viewer).get(sample.get_absolute_url()).text
    assert all(text in page for text in ("Before 168", "168 to 504", "Found failed"))


def test_a_table_that_was_read_as_exact_can_be_replaced(make_sample, send):
    sample, text = make_sample(), "hours,status,count\n168,F,2\n504,F,3\n1008,F,5\n1008,S,30\n"
    assert [question["option"] for question in send(sample, text).json()["questions"]] == ["found_at"]
    assert send(sample, text, found_at="exact").status_code == 201
    assert send(sample, text, found_at="inspection").status_code == 409
    assert send(sample, text, found_at="inspection", existing="replace").status_code == 201
    assert held(sample) == HELD


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_posted_values_are_exported_and_read_back(api, make_sample, send, kind):
    first, second = make_sample(), make_sample(name="Copy")
    rows = [(90.5, True, 1, None), *HELD]
    values = [dict(zip(("value", "failed", "count", "last_seen_working"), row, strict=True)) for row in rows]
    assert api.post(f"/api/v1/samples/{first.pk}/values/", {"values": values}).status_code == 201
    export = api.get(f"/api/v1/exports/observations.{kind}").getvalue()
    columns = '{"excluded": "ignore", "sample id": "ignore"}'
    assert send(second, export, f"export.{kind}", columns=columns).status_code == 201
    assert held(first) == held(second) == rows


@pytest.mark.parametrize(("failed", "seen"), [(True, 100), (True, -1), (False, 50)])
def test_an_impossible_interval_is_refused(api, make_sample, failed, seen):
    row = {"sample": make_sample().pk, "value": 100, "failed": failed, "last_seen_working": seen}
    assert list(api.post("/api/v1/observations/", row).json()) == ["last_seen_working"]
