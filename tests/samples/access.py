from reltrack.programs import writes
from reltrack.samples.models import Requirement
from tests.access.routes import MANAGER, SIGNED_IN, reading, record_pages, resource

GOAL = {"measure": "life", "at": 0.9, "required": 2}
ROUTES = [
    *record_pages("requirement", "product", MANAGER, MANAGER),
    *resource("requirement", MANAGER, MANAGER, {"sample": "@sample", **GOAL}),
    *reading("requirement", "api-requirement-result"),
    *reading(None, "api-export-life-requirements-csv", "api-export-life-requirements-xlsx", role=SIGNED_IN),
]


def add_to(world):
    place = {"product": world["product"], "sample": world["sample"]}
    world["requirement"] = writes.create(None, Requirement, place | GOAL)
