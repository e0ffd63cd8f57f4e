from reltrack.problems.models import Comment, Problem
from reltrack.programs import writes
from reltrack.programs.models import Outcome
from tests.access.routes import (
    LAB,
    MANAGER,
    SIGNED_IN,
    VIEWER,
    Route,
    action,
    form,
    reading,
    record_pages,
    resource,
)

ASSIGNMENT = {"failure_mode": "Leak"}  # `add_to` names the record.
EXPORTS = [
    f"api-export-{table}-{kind}"
    for table in ("problems", "comments", "projections")
    for kind in ("csv", "xlsx")
]
ROUTES = [
    *reading(None, "my-problems", *EXPORTS, role=SIGNED_IN),
    *reading("product", "product-problems", "product-problems-state", "api-product-projection"),
    *record_pages("problem", "product", LAB, LAB),
    *resource("problem", LAB, LAB, {"product": "@product", "failure_mode": "New"}),
    Route("problem", {"get": VIEWER, "post": LAB}, "problem", {"text": "Seen again"}),
    form("problem-merge", LAB, "problem"),
    form("product-assign-modes", LAB, "product"),
    action("api-product-assign-mode", LAB, "product", ASSIGNMENT),
    form("comment-delete", MANAGER, "comment"),
    action("comment-restore", MANAGER, "comment"),
    Route("api-comment-list", {"get": SIGNED_IN, "post": LAB}, None, {"problem": "@problem", "text": "Hm"}),
    Route("api-comment-detail", {"get": VIEWER, "delete": MANAGER}, "comment"),
]


def add_to(world):
    manager, markup, product = world["manager"], world["markup"], world["product"]
    texts = {"failure_mode": f"{markup}2", "cause": markup, "fix": markup, "owner": manager}
    world["problem"] = writes.create(manager, Problem, {"product": product} | texts)
    writes.update(manager, product.problems.get(failure_mode=markup), {"fix": markup, "owner": manager})
    comment = {"problem": world["problem"], "author": markup, "text": markup}
    world["comment"] = writes.create(manager, Comment, comment)
    unassigned = {"stage": world["stage"], "time": 1, "failures": 1, "note": markup}
    ASSIGNMENT["outcomes"] = [writes.create(manager, Outcome, unassigned).pk]
