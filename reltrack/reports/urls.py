from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reltrack.reports import api, views

router = SimpleRouter()
router.register("reports", api.ReportViewSet, basename="api-report")

urlpatterns = [
    path("programs/<int:pk>/reports/", views.program_reports, name="program-reports"),
    path("products/<int:pk>/reports/", views.product_reports, name="product-reports"),
    path("reports/<int:pk>/", views.report_page, name="report"),
    path("api/v1/", include(router.urls)),
]
