from django.urls import include, path

PARTS = [
    "accounts",
    "assessments",
    "comparisons",
    "dashboard",
    "entry",
    "exports",
    "growth_models",
    "history",
    "imports",
    "manual",
    "notifications",
    "operations",
    "overview",
    "planner",
    "problems",
    "programs",
    "records",
    "reports",
    "samples",
    "systems",
]

urlpatterns = [
    *(path("", include(f"reltrack.{part}.urls")) for part in PARTS),
    path("api/v1/", include("reltrack.api.urls")),
]

handler500 = "reltrack.operations.outages.server_error"
