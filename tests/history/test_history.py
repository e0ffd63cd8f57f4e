import pytest

from estimation import pass_fail_growth
from reltrack.programs import writes
from reltrack.programs.models import Outcome


def test_the_history_says_who_changed_what_and_how_the_limit_moved(lab, pages, api, product, assessed):
    writes.update(lab, Outcome.objects.last(), {"failures": 0})
    assert "not recomputed" in pages.get(f"/products/{product.pk}/history/").text
    assessed(product)
    entry = api.get(f"/api/v1/changes/?product={product.pk}").json()["results"][0]
    assert (entry["actor"], entry["action"], entry["changed"]) == ("lab", "changed", {"failures": [4, 0]})
    assert entry["lower_limit_before"] == pytest.approx(0.67757, abs=5e-6)
    assert entry["lower_limit_after"] == pass_fail_growth([9, 16, 11, 20], [14, 19, 15, 20]).lower_limit
    text = pages.get(f"/programs/{product.program_id}/history/").text
    assert "failures: 4 → 0" in text
    assert "67.7% → 89." in text


def test_changes_recomputed_together_say_so(manager, pages, product, assessed):
    writes.update(manager, product, {"confidence": 0.8})
    writes.update(manager, product, {"confidence": 0.7})
    assessed(product)
    assert pages.get(f"/products/{product.pk}/history/").text.count("over 2 changes together") == 2
