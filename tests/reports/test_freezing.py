import pytest

from reltrack.programs import writes
from reltrack.programs.models import Outcome
from reltrack.reports import freezing
from reltrack.reports.models import Report
from reltrack.reports.rendering import DETAIL_OPENS


def test_a_report_outlives_changes_to_everything_in_it(manager, pages, api, program, product, assessed):
    address = pages.post(f"/programs/{program.pk}/reports/", {"name": "Design review"}).url
    body, content = Report.objects.get().html, api.get(f"/api/v1{address}").json()
    assert all(
        text in body
        for text in ("at least 67.7%", "68 trials", "Lexicographic", "annot tell yet", "reltrack 0.")
    )
    writes.update(manager, Outcome.objects.last(), {"failures": 0})
    writes.update(manager, product, {"name": "Renamed", "confidence": 0.8})
    assessed(product)
    writes.delete(manager, product)
    assert body in pages.get(address).text
    assert api.get(f"/api/v1{address}").json() == content
    assert content["content"]["products"][0]["assessment"]["lower_limit"] == pytest.approx(0.67757, abs=5e-6)


def test_a_report_cannot_be_changed_or_deleted(api, program, product):
    pk = api.post(
        "/api/v1/reports/", {"program": program.pk, "product": product.pk, "name": "Review"}
    ).json()["id"]
    assert {send(f"/api/v1/reports/{pk}/").status_code for send in (api.put, api.patch, api.delete)} == {405}
    with pytest.raises(TypeError):
        Report.objects.get().save()


def test_a_stale_result_is_not_frozen(manager, pages, product, monkeypatch):
    monkeypatch.setattr(freezing, "PATIENCE_SECONDS", 0)
    writes.update(manager, product, {"confidence": 0.8})
    assert "still being recomputed" in pages.post(f"/products/{product.pk}/reports/", {"name": "Review"}).text
    assert not Report.objects.exists()


def test_the_worst_product_comes_first_and_the_detail_is_an_option(manager, pages, program, make_product):
    make_product([(50, 0)], name="Aileron", requirement=0.9)
    make_product([(20, 10)], name=f"Zip {DETAIL_OPENS}", requirement=0.9)
    address = freezing.freeze(manager, program, "Review").get_absolute_url()
    brief, detail = pages.get(address).text.split(DETAIL_OPENS)
    assert brief.index('class="part">Zip') < brief.index('class="part">Aileron') < brief.index("Appendix")
    assert ("Data revision" in brief, "Data revision" in detail) == (False, True)
    full = pages.get(f"{address}?detail=full").text
    assert ("Data revision" in full, DETAIL_OPENS in full) == (True, False)
