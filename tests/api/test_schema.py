import io

import pytest
from django.core.management import call_command
from drf_spectacular.drainage import GENERATOR_STATS

from reltrack.api.assessment import AssessmentSerializer


def test_the_schema_is_valid_and_has_no_warnings():
    GENERATOR_STATS.reset()
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=io.StringIO())


def test_the_schema_names_both_ways_to_send_a_token_and_the_refusals(api):
    schema = api.get("/api/v1/schema/?format=json&version=%0A").json()
    schemes = schema["components"]["securitySchemes"]
    assert (schemes["bearerToken"]["scheme"], schemes["basicToken"]["scheme"]) == ("bearer", "basic")
    change = schema["paths"]["/api/v1/outcomes/{id}/"]["patch"]
    assert list(change["responses"]) == ["200", "400", "401", "403", "404", "409", "413", "415", "429"]
    export = schema["paths"]["/api/v1/exports/outcomes.csv"]["get"]
    assert {"program", "product", "changed_since"} <= {
        parameter["name"] for parameter in export["parameters"]
    }


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
@pytest.mark.parametrize("results", [[], [(10, 0)], [(50, 1), (50, 20)]])
def test_the_assessment_has_just_the_fields_that_the_schema_names(api, make_product, kind, results):
    answer = api.get(f"/api/v1/products/{make_product(results, kind=kind).pk}/assessment/").json()
    described = AssessmentSerializer(data=answer)
    assert described.is_valid(), described.errors
    assert described.data == answer | {"computed_at": described.data["computed_at"]}


def test_the_docs_take_a_token_or_a_sign_in(api, pages, client):
    assert [who.get("/api/v1/docs/").status_code for who in (api, pages, client)] == [200, 200, 302]
    assert client.get("/api/v1/docs/", headers={"Authorization": "Bearer revoked"}).status_code == 302
