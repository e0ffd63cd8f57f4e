"""Schemathesis against a running demo. It takes up every route of the schema.

RELTRACK_TEST_EXAMPLES=100 makes a deeper run.
"""

import os

import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = int(os.environ.get("RELTRACK_TEST_EXAMPLES", "3"))
REFERENCES = {"program", "product", "stage"}


def aim_at_real_rows(case):
    """Random ids would only ever test the 404."""
    for name in case.path_parameters or ():
        case.path_parameters[name] = 1
    for values in (case.query, case.body):
        if isinstance(values, dict):
            values.update(dict.fromkeys(REFERENCES & values.keys(), 1))
            values.pop("version", None)


def turn(operation):
    """Read the sample data before spoiling it, and delete last, from the records up to the program."""
    holders = ["/stages/", "/products/", "/programs/"]
    depth = max((n for n, holder in enumerate(holders, start=1) if holder in operation.path), default=0)
    return ["get", "post", "patch", "put", "delete"].index(operation.method.lower()), depth


def statuses(operation, mode, site):
    seen = []

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def send(case):
        if len(seen) % 3 != 2:
            aim_at_real_rows(case)
        response = case.call(session=site.session, headers=dict(site.session.headers), timeout=120)
        seen.append(response.status_code)
        case.validate_response(response, checks=CHECKS)

    send()
    return seen


def test_no_request_breaks_the_server_or_the_schema(demo):
    product = demo.create("products", program=1, name="Imported", kind="pass_fail")
    demo.api("POST", f"products/{product}/imports/", files={"file": ("a.csv", b"stage,result\nA,pass\n")})
    demo.create("reports", program=demo.api("GET", "products/1/")["program"], product=1, name="Review")
    schema = schemathesis.openapi.from_dict(demo.api("GET", "schema/?format=json"))
    schema.config.update(base_url=demo.url)
    seen = {}
    for operation in sorted((found.ok() for found in schema.get_all_operations()), key=turn):
        seen[operation.label] = statuses(operation, GenerationMode.POSITIVE, demo)
        if operation.body or operation.query:
            seen[operation.label] += statuses(operation, GenerationMode.NEGATIVE, demo)
    succeeded = [label for label, codes in seen.items() if min(codes) < 300]
    assert len(succeeded) > 0.7 * len(seen), seen
    assert "Traceback" not in demo.server.output
