"""The imports that 0.1.0 stored become a source. They can be undone, and their sheet is not counted twice."""

import pytest

from tests.support.release_fixture import RELEASES, TOKEN
from tests.support.sample_data import LAB_FILE
from tests.system.test_release_fixture import from_backup, from_database


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "on_postgres"), [(from_database, False), (from_backup, False), (from_backup, True)]
)
def test_released_imports_are_a_source(request, embedded, load, on_postgres):
    if on_postgres:
        embedded.environment["DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    load(embedded, RELEASES / "0.1.0")
    embedded.serve()
    embedded.session.headers["Authorization"] = f"Bearer {TOKEN}"
    first = embedded.api("GET", "imports/1/")
    product = f"products/{first['product']}"

    def send(expect, **options):
        longer = LAB_FILE + b"B,10,1,S-3,\r\n"
        return embedded.api("POST", f"{product}/imports/", [expect], files={"file": longer}, data=options)

    def failures():
        return {s["name"]: s["failures"] for s in embedded.fresh_assessment(first["product"])["stages"]}

    (source,) = embedded.api("GET", f"{product}/sources/")["results"]
    assert (first["source"], source["name"], source["imports"]) == ("Earlier uploads", "Earlier uploads", 1)
    assert send(409, source="Bench", mode="replace")["questions"][0]["option"] == "earlier_uploads"
    for options in ({"source": "Earlier uploads"}, {"source": "Bench", "earlier_uploads": "all"}):
        upload = send(201, mode="replace", **options)
        assert (upload["added"], failures()) == (1, {"原型": 2, "B": 1, "D": 1})
        embedded.api("POST", "imports/1/undo/", [409])
        embedded.api("POST", f"imports/{upload['id']}/undo/")
        assert embedded.api("GET", f"{product}/sources/")["results"][0] == source
    embedded.api("POST", "imports/1/undo/")
    assert failures() == {"D": 1}
