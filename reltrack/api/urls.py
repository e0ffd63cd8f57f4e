from django.urls import path
from rest_framework.routers import DefaultRouter

from reltrack.api import docs, views

router = DefaultRouter()
router.include_format_suffixes = False
router.register("programs", views.ProgramViewSet, basename="api-program")
router.register("products", views.ProductViewSet, basename="api-product")
router.register("stages", views.StageViewSet, basename="api-stage")
router.register("outcomes", views.OutcomeViewSet, basename="api-outcome")

urlpatterns = [
    *router.urls,
    path("schema/", docs.SchemaView.as_view(), name="api-schema"),
    path("docs/", docs.docs, name="api-docs"),
]
