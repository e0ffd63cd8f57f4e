import csv
import io
import re

import pytest

from reltrack.api.typed import serializer_of
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Product
from reltrack.systems.models import System
from reltrack.systems.result import SystemStanding

FORM = {"name": "Stack", "kind": "pass_fail", "requirement": "80", "confidence": "95%"}


def boxes(response):
    return dict(re.findall(r'name="parts-(\d+)" value="([^"]*)"', response.text))


def test_a_manager_builds_a_system(pages, program, valve, pump, product_left_out):
    typed = {f"parts-{valve.pk}": " 2", f"parts-{pump.pk}": "1", f"parts-{product_left_out.pk}": "0"}
    address = pages.post(f"/programs/{program.pk}/systems/new/", FORM | typed).url
    assert "recomputing" in pages.get(address).text
    run_pending()
    for page in (address, f"/programs/{program.pk}/systems/"):
        assert (
            "at least 84.1% (an approximate limit). That reaches the requirement of 80%"
            in pages.get(page).text
        )


@pytest.fixture
def product_left_out(make_product):
    return make_product(name="Spare")


def test_an_mtbf_is_not_read_as_a_percentage_and_takes_its_parts_unit(pages, program, make_product):
    latch = make_product(kind="timed", time_unit="cycles")
    pages.post(f"/programs/{program.pk}/systems/new/", FORM | {"kind": "timed", f"parts-{latch.pk}": "1"})
    assert System.objects.values_list("requirement", "time_unit").get() == (80, "cycles")


@pytest.mark.parametrize("typed", ["1.5", "²", "1000001"])
def test_a_bad_quantity_names_its_part_and_loses_nothing(pages, program, valve, pump, typed):
    entries = {f"parts-{valve.pk}": typed, f"parts-{pump.pk}": "3"}
    response = pages.post(f"/programs/{program.pk}/systems/new/", FORM | entries)
    assert "“Valve” must be a whole number" in response.context["form"].errors["parts"][0]
    assert boxes(response) == {str(valve.pk): typed, str(pump.pk): "3"}
    assert not System.objects.exists()


def test_a_product_deleted_while_the_form_was_open_is_not_dropped_unseen(pages, program, valve, pump):
    writes.delete(None, pump)
    entries = {f"parts-{valve.pk}": "1", f"parts-{pump.pk}": "1"}
    response = pages.post(f"/programs/{program.pk}/systems/new/", FORM | entries)
    assert list(response.context["form"].errors) == ["parts"]


def test_saving_a_system_keeps_its_deleted_part(pages, api, system, pump):
    writes.delete(None, pump)
    address = f"/systems/{system.pk}/edit/"
    entries = {f"parts-{pk}": typed for pk, typed in boxes(pages.get(address)).items()}
    assert pages.post(address, FORM | entries | {"version": 1}).status_code == 302
    stored = api.get(f"/api/v1/systems/{system.pk}/").json()
    assert (stored["parts"], stored["version"]) == (system.parts, 1)
    stored["parts"][0]["quantity"] = 3
    assert api.put(f"/api/v1/systems/{system.pk}/", stored).json()["parts"] == stored["parts"]


def test_the_history_and_a_conflict_name_the_parts_that_differ(pages, system, program, valve, pump):
    writes.update(None, system, {"parts": [{"product": valve.pk, "quantity": 3}, system.parts[1]]})
    assert program.changes.first().fields == {"parts": ["2 × Valve", "3 × Valve"]}
    assert "3 × Valve" in pages.get(f"/programs/{program.pk}/history/").text
    entries = {f"parts-{valve.pk}": "5", f"parts-{pump.pk}": "1", "version": 1}
    conflict = pages.post(f"/systems/{system.pk}/edit/", FORM | entries)
    assert conflict.context["differences"] == [("Parts", "3 × Valve", "5 × Valve")]


def test_a_deleted_system_is_restored_from_the_history(pages, system, program, shown):
    pages.post(f"/systems/{system.pk}/delete/")
    assert pages.get(system.get_absolute_url()).status_code == 404
    assert f"/systems/{system.pk}/restore/" in pages.get(f"/programs/{program.pk}/history/").text
    pages.post(f"/systems/{system.pk}/restore/")
    assert shown(system)["status"] == "on_course"


def test_deleting_a_part_says_which_systems_use_it(pages, api, system, valve, pump, product_left_out):
    said = "is a part of the system “Stack”"
    assert said in pages.get(f"/products/{valve.pk}/delete/").text
    assert said in pages.post(f"/products/{valve.pk}/delete/", follow=True).text
    assert api.get(f"/api/v1/systems/?product={pump.pk}").json()["count"] == 1
    assert said in api.delete(f"/api/v1/products/{pump.pk}/").json()["detail"]
    assert api.delete(f"/api/v1/products/{product_left_out.pk}/").status_code == 204


def test_the_api_builds_assesses_and_changes_a_system(api, program, valve, pump):
    parts = [{"product": pump.pk}, {"product": valve.pk, "quantity": 2}]
    body = {"program": program.pk, "name": "Stack", "kind": "pass_fail", "confidence": 0.95, "parts": parts}
    address = f"/api/v1/systems/{api.post('/api/v1/systems/', body).json()['id']}/"
    first = api.get(f"{address}assessment/").json()
    assert (first["stale"], first["status"], first["lower_limit"]) == (True, "no_data", None)
    run_pending()
    result = api.get(f"{address}assessment/").json()
    assert result["lower_limit"] == pytest.approx(0.8416, abs=5e-5)
    for each in (first, result):
        assert serializer_of(SystemStanding)(data=each).is_valid(raise_exception=True)
    assert api.patch(address, {"parts": parts[:1]}).json()["parts"] == [{"product": pump.pk, "quantity": 1}]
    assert api.get(f"{address}assessment/").json()["stale"]


@pytest.mark.parametrize(
    "change",
    [
        *(
            {"parts": parts}
            for parts in ([], None, "x", [3], [None], [{"quantity": 1}], [{"product": 10**30}])
        ),
        *[{"requirement": 95}, {"confidence": 0.2}, {"mission_time": 0}, {"mission_time": 1e-300}],
    ],
)
def test_bad_input_names_its_field(api, make_system, product_left_out, change):
    response = api.patch(f"/api/v1/systems/{make_system({product_left_out: 1}).pk}/", change)
    assert (response.status_code, list(response.json())) == (400, list(change))


def test_bad_parts_are_refused(api, system, valve, outsider):
    def refusal(*parts):
        return str(api.patch(f"/api/v1/systems/{system.pk}/", {"parts": parts}).json()["parts"])

    assert "listed twice" in refusal({"product": valve.pk}, {"product": valve.pk})
    assert "from 1 to" in refusal({"product": valve.pk, "quantity": 0})
    assert "no such field" in refusal({"product": valve.pk, "qty": 2})
    elsewhere = {"program": outsider.memberships.get().program, "name": "Theirs", "kind": "pass_fail"}
    theirs = writes.create(outsider, Product, elsewhere).pk
    assert refusal({"product": theirs}) == refusal({"product": 99999}).replace("99999", str(theirs))
    assert System.objects.get().parts == system.parts


def test_exports(api, system, program):
    def rows(table):
        text = api.get(f"/api/v1/exports/{table}.csv?program={program.pk}").getvalue().decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    run_pending()
    (row,) = rows("systems")
    assert (row["system"], row["status"], row["lower limit"][:6]) == ("Stack", "on_course", "0.8416")
    assert [(r["product"], r["quantity"], r["size"]) for r in rows("system-parts")] == [
        ("Pump", "1", "266"),
        ("Valve", "2", "44"),
    ]
