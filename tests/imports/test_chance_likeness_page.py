import pytest

from tests.imports.conftest import as_file
from tests.imports.test_repeats import bare


@pytest.mark.parametrize(("answer", "expected"), [({}, (18, 3)), ({"overlap": "replace"}, (10, 1))])
def test_the_preview_offers_to_treat_a_chance_likeness_as_a_repeat(
    send, pages, empty, totals, answer, expected
):
    send(bare("pppppfpf"))
    preview = pages.post(f"/products/{empty.pk}/imports/", {"file": as_file(bare("pppppfpppp"))}, follow=True)
    assert 'name="overlap"' in preview.text
    url = preview.context["upload"].get_absolute_url()
    if answer:
        pages.post(url, answer)
    pages.post(url, answer | {"confirm": 1})
    assert totals() == {"A": expected}
