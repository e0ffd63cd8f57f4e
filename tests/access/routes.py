"""Every route, with the least role that each of its methods needs."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

ANYONE, SIGNED_IN, VIEWER, LAB, MANAGER, OPERATOR = (
    "anonymous",
    "outsider",
    "viewer",
    "lab",
    "manager",
    "operator",
)
RANKING = [ANYONE, SIGNED_IN, VIEWER, LAB, MANAGER, OPERATOR]


@dataclass(frozen=True)
class Route:
    name: str
    needs: dict  # Method -> role.
    about: str | None = None  # The key in the world of the object that the address names.
    data: dict | None = None  # A valid body or query. A value "@key" is the id of that object.


def reading(about, *names, role=VIEWER, data=None):
    return [Route(name, {"get": role}, about, data) for name in names]


def action(name, role, about=None, data=None):
    return Route(name, {"post": role}, about, data)


def form(name, role, about=None, data=None):
    return Route(name, {"get": role, "post": role}, about, data)


def record_pages(name, parent, create, edit, delete=MANAGER):
    return [
        form(f"{name}-new", create, parent),
        form(f"{name}-edit", edit, name),
        form(f"{name}-delete", delete, name),
        action(f"{name}-restore", MANAGER, name),
    ]


def resource(name, create, edit, data):
    needs = {"get": VIEWER, "put": edit, "patch": edit, "delete": MANAGER}
    return [
        Route(f"api-{name}-list", {"get": SIGNED_IN, "post": create}, None, data),
        Route(f"api-{name}-detail", needs, name, data),
    ]


EXPORTS = ["products", "stages", "outcomes", "samples", "observations", "growth-models"]
PLAN = {"curve": "idealised", "initial_mtbf": 10, "first_phase_time": 100, "growth_rate": 0.3}

ROUTES = [
    form("sign-in", ANYONE),
    *reading(None, "healthz", role=ANYONE),
    action("sign-out", SIGNED_IN),
    *reading(None, "home", "api-root", "api-schema", "api-docs", role=SIGNED_IN),
    form("password-change", SIGNED_IN),
    form("tokens", SIGNED_IN),
    form("reset-links", OPERATOR),
    *reading(None, "accounts", role=OPERATOR),
    action("account-activate", OPERATOR, "user"),
    action("account-deactivate", OPERATOR, "user"),
    action("account-creators", OPERATOR),
    action("program-appoint", OPERATOR, "program"),
    form("password-renew", SIGNED_IN),
    form("sso-connect", SIGNED_IN),
    *reading(None, "status", role=OPERATOR),
    # Programs
    *record_pages("program", None, SIGNED_IN, MANAGER),
    *resource("program", SIGNED_IN, MANAGER, {"name": "New"}),
    *reading("program", "program", "program-state", "program-history", "api-program-dashboard"),
    Route("program-members", {"get": VIEWER, "post": MANAGER}, "program", {"name": "New", "role": "lab"}),
    action("membership-role", MANAGER, "membership", {"role": "lab"}),
    form("membership-remove", MANAGER, "membership"),
    action("membership-reset-link", MANAGER, "membership"),
    action("invitation-revoke", MANAGER, "invitation"),
    # Products, stages and records
    *record_pages("product", "program", MANAGER, MANAGER),
    *resource("product", MANAGER, MANAGER, {"program": "@program", "name": "New", "kind": "timed"}),
    *record_pages("stage", "product", LAB, MANAGER),
    *resource("stage", LAB, MANAGER, {"product": "@product", "name": "New"}),
    action("stage-start-baseline", MANAGER, "stage"),
    *record_pages("outcome", "stage", LAB, LAB),
    *resource("outcome", LAB, LAB, {"stage": "@stage", "time": 5, "failures": 1}),
    form("outcome-exclude", MANAGER, "outcome", {"reason": "Rig fault", "version": 1}),
    form("outcome-include", MANAGER, "outcome", {"reason": "Rig sound", "version": 1}),
    *reading("product", "product", "product-state", "product-records", "product-failures", "product-history"),
    *reading("product", "api-product-assessment", "api-product-failure-modes"),
    # Analyses
    *reading("product", "product-comparisons", "product-comparisons-state", "api-product-comparisons"),
    *reading("product", "api-product-compare-stages", data={"stage": "@stage", "against": "@later_stage"}),
    *reading("product", "api-product-compare-products", data={"against": "@other_product"}),
    *reading("product", "product-planner", "api-product-chances", "api-product-allowance"),
    *reading("product", "api-product-classical-plans"),
    *reading("product", "product-growth-model", "product-growth-model-state", "api-product-growth-model"),
    Route("product-growth-plan", {"get": VIEWER, "post": MANAGER}, "product"),
    action("product-growth-plan-remove", MANAGER, "product"),
    Route("api-product-growth-plan", {"post": MANAGER, "delete": MANAGER}, "product", PLAN),
    # Samples
    *record_pages("sample", "stage", LAB, MANAGER),
    *resource("sample", LAB, MANAGER, {"stage": "@stage", "name": "New"}),
    *record_pages("observation", "sample", LAB, LAB),
    *resource("observation", LAB, LAB, {"sample": "@sample", "value": 5, "failed": True}),
    *reading("product", "product-samples", "product-samples-state"),
    *reading("sample", "sample", "sample-state", "api-sample-result"),
    action("sample-assume", MANAGER, "sample", {"shape": 2}),
    action("sample-imports", LAB, "sample", {"pasted": "value\n7\n8"}),
    action("api-sample-imports", LAB, "sample", {"file": "value\n7\n8"}),
    action("api-sample-values", LAB, "sample", {"values": [{"value": 7, "failed": True}]}),
    action("product-plan-write", MANAGER, "product", {"name": "Planned"}),
    Route("api-product-recommendation", {"get": VIEWER, "post": MANAGER}, "product", {"name": "Planned"}),
    # Imports
    *reading("product", "api-product-sources"),
    Route(
        "product-imports", {"get": VIEWER, "post": LAB}, "product", {"pasted": "stage,hours,failures\nZ,9,1"}
    ),
    Route(
        "api-product-imports",
        {"get": VIEWER, "post": LAB},
        "product",
        {"file": "stage,hours,failures\nZ,9,1"},
    ),
    *reading("product", "import-template"),
    Route("import", {"get": VIEWER, "post": LAB}, "import"),
    *reading("import", "import-state", "import-file", "api-import-detail", "api-import-file"),
    action(
        "import-discard", VIEWER, "import"
    ),  # Of a stored import it does nothing; drafts are their senders' own.
    action("import-undo", LAB, "import"),
    action("api-import-undo", LAB, "import"),
    # Reports, history and exports
    Route("program-reports", {"get": VIEWER, "post": MANAGER}, "program", {"name": "New"}),
    Route("product-reports", {"get": VIEWER, "post": MANAGER}, "product", {"name": "New"}),
    Route(
        "api-report-list", {"get": SIGNED_IN, "post": MANAGER}, None, {"program": "@program", "name": "New"}
    ),
    *reading("report", "report", "api-report-detail"),
    *reading(None, "api-import-list", "api-change-list", role=SIGNED_IN),
    *reading(
        None, *(f"api-export-{table}-{kind}" for table in EXPORTS for kind in ("csv", "xlsx")), role=SIGNED_IN
    ),
]

# These belong to whoever holds a secret or a token, not to a role: see tests/accounts.
PERSONAL = {"setup", "join", "password-reset", "token-revoke", "sso-start", "sso-callback"}

# A part may keep its rows in tests/PART/access.py: `ROUTES`, and `add_to(world)` for the objects that they name.
PARTS = [
    import_module(f"tests.{file.parent.name}.access")
    for file in sorted(Path(__file__).parents[1].glob("*/access.py"))
]
ROUTES += [route for part in PARTS for route in part.ROUTES]
