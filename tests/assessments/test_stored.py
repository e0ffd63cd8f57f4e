"""Until the catch-up has run, and for ever in the history, pages meet results that 0.1.0 stored."""

from reltrack.assessments.models import Assessment

ADDED = {
    *("status", "headline", "next_step", "further_testing", "regression", "notes"),
    *("own_lower_limit", "own_upper_limit", "stopped_on_results"),
}


def without(added, stored):
    return {key: value for key, value in stored.items() if key not in added}


def test_results_without_a_status_are_shown_with_one(pages, api, program, make_product):
    product = make_product([(50, 1), (30, 7)], requirement=0.95)
    today = product.assessment.result
    old = without(ADDED, today) | {"stages": [without(ADDED, stage) for stage in today["stages"]]}
    digest = without(ADDED | {"latest_stage"}, product.assessment.digest)
    Assessment.objects.update(result=old, digest=digest)
    for address in (
        f"/programs/{program.pk}/",
        f"/products/{product.pk}/",
        f"/products/{product.pk}/history/",
    ):
        assert all(text in pages.get(address).text for text in ("Falls short", "63.8%")), address
    answer = api.get(f"/api/v1/products/{product.pk}/assessment/").json()
    assert {key: answer[key] for key in today} == today | {"next_step": None}
    assert b",short," in b"".join(api.get("/api/v1/exports/products.csv").streaming_content)
    assert Assessment.objects.get().result == old
