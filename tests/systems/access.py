from reltrack.programs import writes
from reltrack.systems.models import System
from tests.access.routes import MANAGER, SIGNED_IN, reading, record_pages, resource

EXPORTS = [f"api-export-{table}-{kind}" for table in ("systems", "system-parts") for kind in ("csv", "xlsx")]
NEW = {"program": "@program", "name": "New", "kind": "timed"}  # `add_to` gives it parts.

ROUTES = [
    *record_pages("system", "program", MANAGER, MANAGER),
    *resource("system", MANAGER, MANAGER, NEW),
    *reading("program", "program-systems", "program-systems-state"),
    *reading("system", "system", "system-state", "api-system-assessment"),
    *reading(None, *EXPORTS, role=SIGNED_IN),
]


def add_to(world):
    parts = NEW["parts"] = [{"product": world["product"].pk, "quantity": 2}]
    values = {"program": world["program"], "name": world["markup"], "kind": "timed", "parts": parts}
    world["system"] = writes.create(world["manager"], System, values | {"description": world["markup"]})
