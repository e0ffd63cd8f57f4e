import base64
from datetime import timedelta

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from reltrack.accounts.models import ApiToken
from reltrack.programs.models import Outcome, Product


def created(api, resource, **values):
    response = api.post(f"/api/v1/{resource}/", values)
    assert response.status_code == 201, response.json()
    return response.json()


def test_create_read_change_and_delete(api, assessed):
    program = created(api, "programs", name="Rover")["id"]
    product = created(api, "products", program=program, name="Pump", kind="timed", mission_time=10)
    assert (product["confidence"], product["method"]) == (0.9, "lexicographic")
    stage = created(api, "stages", product=product["id"], name="Alpha")
    outcome = created(api, "outcomes", stage=stage["id"], time=0.1 + 0.2, failures=1)
    assert (stage["position"], outcome["time"]) == (1, 0.3)
    address = f"/api/v1/outcomes/{outcome['id']}/"
    assert api.put(address, outcome | {"time": 100}).json()["version"] == 2
    assert api.patch(address, {"failures": 2, "version": 1}).status_code == 409
    assert api.patch(address, {"failures": 4}).status_code == 200
    assessed(Product.objects.get())
    assert api.get(f"/api/v1/products/{product['id']}/assessment/").json()["estimate"] == 25
    assert api.delete(address).status_code == 204
    assert api.get(address).status_code == 404


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"trials": 2, "failures": 3}, "failures"),
        ({"trials": 2.5, "failures": 0}, "trials"),
        ({"trials": 2, "failures": -1}, "failures"),
        ({"trials": 2, "failures": 0, "time": 4}, "time"),
        ({"trials": 2, "failures": 0, "time": "NaN"}, "time"),
        ({"trials": 2}, "failures"),
        ({"trials": 2, "failures": 0, "exclude": True}, "exclude"),
        ({"trials": 2, "failures": 0, "stage": 1.5}, "stage"),
    ],
)
def test_bad_input_names_its_field(api, product, values, field):
    response = api.post("/api/v1/outcomes/", {"stage": product.stages.first().pk} | values)
    assert (response.status_code, list(response.json())) == (400, [field])
    assert Outcome.objects.count() == 4


def test_another_programs_id_is_as_good_as_none(api_of, outsider, product):
    api, stage = api_of(outsider), product.stages.first()
    assert api.post("/api/v1/outcomes/", {"stage": stage.pk, "trials": 1, "failures": 0}).json() == {
        "stage": [f'Invalid pk "{stage.pk}" - object does not exist.']
    }
    assert api.get(f"/api/v1/outcomes/?product={product.pk}").json()["results"] == []


def test_a_token_works_as_bearer_and_as_basic_password(manager):
    secret = ApiToken.issue(manager, "Excel")
    assert secret not in str(ApiToken.objects.values().get())

    def status(header):
        return APIClient().get("/api/v1/programs/", headers={"Authorization": header}).status_code

    assert status(f"Bearer {secret}") == 200
    assert status(f"Basic {base64.b64encode(f'anyone:{secret}'.encode()).decode()}") == 200
    assert {status(header) for header in ("", f"Bearer {secret}x", "Bearer", "Basic ?", "Basic é")} == {401}


def test_read_only_and_expired_tokens(api_of, manager):
    reader = api_of(manager, read_only=True)
    assert reader.get("/api/v1/programs/").status_code == 200
    assert reader.post("/api/v1/programs/", {"name": "No"}).status_code == 403
    assert (
        api_of(manager, expires_at=timezone.now() - timedelta(seconds=1)).get("/api/v1/programs/").status_code
        == 401
    )
