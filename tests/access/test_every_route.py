"""Every route against every role, in a program whose every name and note is markup."""

import io
import json
import re
import zipfile
from email.message import Message

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse
from rest_framework.test import APIClient

from reltrack.accounts.membership import invite
from reltrack.imports.models import Import
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Membership, Outcome, Product, Stage
from reltrack.reports.freezing import freeze
from reltrack.samples.models import Observation, Sample
from tests.access.routes import ANYONE, OPERATOR, PARTS, PERSONAL, PLAN, RANKING, ROUTES, SIGNED_IN, VIEWER

SECRET = "hush"
MARKUP = f'<i>{SECRET}"><img src=x>'
METHODS = ["get", "post", "put", "patch", "delete"]


@pytest.fixture
def world(manager, program, lab, viewer, outsider, api_of):
    text = {"name": MARKUP, "description": MARKUP}
    writes.update(manager, program, text)
    settings = {"program": program, "kind": "timed", "requirement": 20}
    product = writes.create(manager, Product, settings | text)
    other = writes.create(manager, Product, settings | {"name": f"{MARKUP}2"})
    stages = [
        writes.create(
            manager,
            Stage,
            {"product": owner, "name": f"{MARKUP}{n}", "what_changed": MARKUP, "planned_size": 400},
        )
        for n, owner in enumerate([product, product, other])
    ]
    labels = dict.fromkeys(["lab", "serial", "failure_mode", "note", "record_id"], MARKUP)
    outcomes = [
        writes.create(lab, Outcome, {"stage": s, "time": 100, "failures": 3} | labels) for s in stages
    ]
    upload = SimpleUploadedFile(
        f"{MARKUP}.csv", f"stage,hours,failures,{MARKUP}\n<i>{SECRET},50,1,x".encode()
    )
    assert (
        api_of(lab).post(f"/api/v1/products/{other.pk}/imports/", {"file": upload}, "multipart").status_code
        == 201
    )
    planned = api_of(manager).post(f"/api/v1/products/{product.pk}/growth-plan/", PLAN)
    assert planned.status_code < 300, planned.text
    sample = writes.create(lab, Sample, {"stage": stages[0], "name": MARKUP, "unit": MARKUP, "note": MARKUP})
    values = [
        writes.create(lab, Observation, {"sample": sample, "value": v, "note": MARKUP}) for v in (3, 5, 9)
    ]
    invite(manager, program, MARKUP, "lab")
    run_pending()
    world = {
        "manager": manager,
        "markup": MARKUP,
        "user": viewer,
        "program": program,
        "product": product,
        "other_product": other,
        "stage": stages[0],
        "later_stage": stages[1],
        "outcome": outcomes[0],
        "import": Import.objects.get(),
        "sample": sample,
        "observation": values[0],
        "invitation": program.invitations.get(),
        "membership": Membership.objects.create(
            program=program, user=User.objects.create_user("fifth"), role="viewer"
        ),
    }
    for part in PARTS:
        if hasattr(part, "add_to"):
            part.add_to(world)
    run_pending()
    return world | {"report": freeze(manager, program, MARKUP, MARKUP)}


def address(route, world):
    arguments = {"pk": world[route.about].pk} if route.about else {}
    if route.name.endswith("import-file"):
        arguments["file_id"] = world["import"].files.get().pk
    if route.name == "import-template":
        arguments["layout"] = "time"
    return reverse(route.name, kwargs=arguments)


def send(client, route, method, world, query=None):
    """The response, its text, and the writes that it made, which are then undone."""
    data = {
        name: world[value[1:]].pk if str(value).startswith("@") else value
        for name, value in (route.data or {}).items()
    }
    options = {}
    if method == "get" and len(route.needs) > 1:
        data = {}
    elif "file" in data:
        data, options = (
            {"file": SimpleUploadedFile("more.csv", data["file"].encode())},
            {"format": "multipart"},
        )
    with transaction.atomic():
        with CaptureQueriesContext(connection) as queries:
            response = getattr(client, method)(address(route, world), query or data, **options)
            body = response.getvalue()
        transaction.set_rollback(True)
    if body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as workbook:
            body = b"".join(map(workbook.read, workbook.namelist()))
    written = [
        q["sql"] for q in queries if re.match("INSERT|UPDATE|DELETE", q["sql"]) and "apitoken" not in q["sql"]
    ]
    return response, body.decode(), written


def test_the_table_has_every_route():
    named = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    assert named == {route.name for route in ROUTES} | PERSONAL


# The quick suite tries those who may do least. The others' writes take long.
@pytest.mark.parametrize(
    "person", [*RANKING[:3], *(pytest.param(each, marks=pytest.mark.slow) for each in RANKING[3:])]
)
def test_each_role_gets_what_it_may_and_nothing_more(person, world, client_of, api_of):
    if person == OPERATOR:  # Running the server gives no place in a program.
        User.objects.create_superuser(OPERATOR)
    user = User.objects.filter(username=person).first()
    rank = RANKING.index(SIGNED_IN if person == OPERATOR else person)
    member = rank >= RANKING.index(VIEWER)
    pages, api = (client_of(user), api_of(user)) if user else (Client(), APIClient())
    faults = []
    for route in ROUTES:
        in_api = route.name.startswith("api-") and route.name != "api-docs"
        for method in METHODS if in_api else METHODS[:2]:
            needed = route.needs.get(method)
            allowed = needed == person or (needed is not None and rank >= RANKING.index(needed))
            client = api if in_api else client_of(user) if user and route.name == "sign-out" else pages
            response, text, written = send(client, route, method, world)
            status = response.status_code
            if allowed:
                right = status < 400 and (
                    needed == ANYONE or "/sign-in/?" not in response.get("Location", "")
                )
            elif needed is None:
                right = status < 500 and not written
            elif person == ANYONE:
                right = status == 401 if in_api else response.get("Location", "").startswith("/sign-in/?")
            elif member or needed == OPERATOR:
                right = status == 403 and not written
            else:  # Another program's id is one that does not exist.
                right = status == (404 if route.about else 400) and not written
            if not right or (not member and SECRET in text):
                faults.append(f"{method} {route.name}: {status} {text[:200] if in_api else ''} {written[:1]}")
    assert not faults, "\n".join(faults)


def test_no_filter_or_comparison_reaches_another_program(world, outsider, client_of, api_of):
    api, pages = api_of(outsider), client_of(outsider)
    ids = {name: world[name].pk for name in ("program", "product", "stage", "sample")}
    for route in ROUTES:
        if route.name.startswith("api-") and route.needs.get("get") == SIGNED_IN:
            for query in [*({name: pk} for name, pk in ids.items()), {"q": SECRET}]:
                assert SECRET not in send(api, route, "get", world, query)[1], (route.name, query)
    own = writes.create(
        outsider, Product, {"program": outsider.memberships.get().program, "name": "Own", "kind": "timed"}
    )
    stage = writes.create(outsider, Stage, {"product": own, "name": "Own"})
    writes.create(outsider, Outcome, {"stage": stage, "time": 10, "failures": 1})
    run_pending()
    for query in (f"products/?against={ids['product']}", f"stages/?stage={stage.pk}&against={ids['stage']}"):
        response = api.get(f"/api/v1/products/{own.pk}/comparisons/{query}")
        assert (response.status_code, SECRET in response.text) == (400, False)
    assert SECRET not in pages.get(f"/products/{own.pk}/comparisons/?against={ids['product']}").text
    borrowed = {"stage": stage.pk, "name": "Own", "purpose": "strength", "against_sample": ids["sample"]}
    assert list(api.post("/api/v1/samples/", borrowed).json()) == ["against_sample"]
    mine = api.post(
        f"/api/v1/products/{own.pk}/imports/",
        {"file": SimpleUploadedFile("a.csv", b"stage,hours,failures\nB,1,0")},
        "multipart",
    )
    assert (
        api.get(f"/api/v1/imports/{mine.json()['id']}/files/{world['import'].files.get().pk}/").status_code
        == 404
    )


def test_markup_stays_text_in_pages_charts_and_headers(world, pages):
    shown = charts = 0
    for route in ROUTES:
        if "get" in route.needs:
            response, text, _ = send(pages, route, "get", world)
            if disposition := response.get("Content-Disposition"):
                header = Message()
                header["Content-Disposition"] = disposition
                assert len(header.get_params(header="Content-Disposition")) == 2, disposition
                assert not route.name.endswith("import-file") or header.get_filename() == f"{MARKUP}.csv"
            if response["Content-Type"].startswith("text/html"):
                assert not re.search("<i>|<img src=x", text), route.name
                shown += SECRET in text
                for figure in re.findall(r'<script id="figure-[^>]*>(.*?)</script>', text):
                    labels = json.dumps(json.loads(figure))
                    assert not re.search("<i>|<img", labels), route.name
                    charts += SECRET in labels
    assert shown > 25
    assert charts > 5
