from django.urls import include, path

PARTS = [
    "accounts",
    "assessments",
    "comparisons",
    "dashboard",
    "exports",
    "growth_models",
    "history",
    "imports",
    "operations",
    "planner",
    "programs",
    "records",
    "reports",
    "samples",
]

urlpatterns = [
    *(path("", include(f"reltrack.{part}.urls")) for part in PARTS),
    path("api/v1/", include("reltrack.api.urls")),
]

handler500 = "reltrack.operations.outages.server_error"
