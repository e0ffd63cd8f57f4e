import pytest

from reltrack.programs.models import Product


def test_the_form_says_what_each_answer_costs_at_the_products_requirement(pages, make_product):
    product = make_product(requirement=0.9)
    text = pages.get(f"/products/{product.pk}/edit/").text
    assert "Showing 90% at 90% confidence takes 22 trials with no failure, or 38 with one." in text
    assert "takes 29 trials with no failure, or 55 with one." in text
    assert text.index("Advanced") < text.index("Adaptive")


@pytest.mark.parametrize(
    ("entries", "cost"),
    [
        (
            {"kind": "timed", "requirement": "100"},
            "an MTBF of 100 km at 80% confidence takes 161 km",
        ),  # 100 ln 5
        ({"requirement": "95%"}, "Showing 95% at 80% confidence takes 32 trials"),
        ({"requirement": "1"}, "For example, showing 90%"),
        ({"requirement": "0.9999999999999999"}, "For example, showing 90%"),
        ({"kind": "timed", "requirement": "1e-300", "confidence": "nan"}, "at 90% confidence"),
    ],
)
def test_a_preview_costs_what_was_typed_and_stores_nothing(pages, program, entries, cost):
    form = {"name": "P", "kind": "pass_fail", "confidence": "80%", "time_unit": "km", "method": "sequential"}
    assert cost in pages.get(f"/programs/{program.pk}/products/new/", form | entries | {"preview": ""}).text
    assert not Product.objects.exists()


def test_a_sequential_product_from_the_form_to_the_api(pages, api, program, product, assessed):
    form = {
        "name": "Pin",
        "kind": "pass_fail",
        "confidence": "0.9",
        "requirement": "0.9",
        "time_unit": "hours",
    }
    pages.post(f"/programs/{program.pk}/products/new/", form | {"method": "sequential"})
    (pin,) = api.get("/api/v1/products/?method=sequential").json()["results"]
    assessed(product)
    assert api.get(f"/api/v1/products/{pin['id']}/assessment/").json()["further_testing"] == [
        {"more_failures": count, "size": size} for count, size in enumerate([29, 55, 76])
    ]
