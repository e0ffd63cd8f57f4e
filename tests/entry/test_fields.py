import random

import pytest
from django.core.exceptions import ValidationError

from reltrack.programs.models import Product
from reltrack.web.forms import AmountField, FractionField


@pytest.mark.parametrize("text", ["95", "95%", " 95 % ", "0.95", "0,95", ".95", "95,0", "９５％", "9.5e-1"])
def test_every_way_to_write_a_share(text):
    assert FractionField().clean(text) == 0.95


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        (FractionField(), "99.9", 0.999),
        (FractionField(), "99,999", 0.99999),
        (FractionField(), "0.5", 0.5),
        (FractionField(), "0.5%", 0.005),
        (FractionField(), "1", 1),
        (AmountField(), "95", 95),
        (AmountField(), "1.500", 1.5),
        (AmountField(), "2,5", 2.5),
        (AmountField(), "1 500", 1500),
        (AmountField(), "1.500,5", 1500.5),
    ],
)
def test_one_reading(field, text, value):
    assert field.clean(text) == value


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        (FractionField(one_is_all=False), "1", "Is that 1% or 100%?"),
        (FractionField(), "500", "over 100"),
        (AmountField(), "1,500", "Is that 1.5 or 1500?"),
        (AmountField(), "95%", "not a percentage"),
        *((FractionField(), text, "Enter a percentage") for text in ["nan", "-inf", "%", "9,5,0", "high"]),
        *((AmountField(), text, "Enter a number") for text in ["snan", "1e999", "1,2,3", "long"]),
    ],
)
def test_two_readings_or_none(field, text, message):
    with pytest.raises(ValidationError) as refusal:
        field.clean(text)
    assert message in refusal.value.messages[0]


@pytest.mark.parametrize("field", [FractionField(), AmountField()])
def test_a_stored_value_survives_being_shown_and_saved(field):
    chance = random.Random(1)
    for value in [0.07, 0.01, 1.0, 1e-300, 1 - 2**-53, *(chance.random() for _ in range(500))]:
        assert field.clean(field.prepare_value(value)) == value


@pytest.mark.parametrize(("kind", "requirement"), [("pass_fail", 0.95), ("timed", 95)])
def test_the_kind_decides_what_a_requirement_is(pages, program, kind, requirement):
    address = f"/programs/{program.pk}/products/new/"
    form = {"name": "P", "kind": kind, "requirement": "95", "confidence": "80"}
    form |= {"method": "classical", "time_unit": "hours"}
    preview = pages.get(address, form | {"preview": ""}).text
    assert "Read as 80%" in preview
    assert ("Read as 95%" in preview) == (kind == "pass_fail")
    pages.post(address, form)
    assert Product.objects.values_list("requirement", "confidence").get() == (requirement, 0.8)


def test_a_folded_field_is_shown_with_its_error(pages, product):
    response = pages.post(f"/products/{product.pk}/stages/new/", {"name": "E", "planned_value": "1"})
    assert '<details class="field" open>' in response.text


def test_the_api_stays_strict(api, product):
    assert api.patch(f"/api/v1/products/{product.pk}/", {"requirement": 95}).status_code == 400


@pytest.mark.parametrize(
    ("query", "answer"),
    [("share&text=95", "Read as 95%"), ("amount&text=2,5", "Read as 2.5"), ("share&text=<b>", "")],
)
def test_a_reading_while_typing(pages, query, answer):
    assert pages.get(f"/reading/?{query}").text == answer
