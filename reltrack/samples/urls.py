from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reltrack.programs.urls import editing_routes
from reltrack.samples import api, forms, views

router = SimpleRouter()
router.register("samples", api.SampleViewSet, basename="api-sample")
router.register("observations", api.ObservationViewSet, basename="api-observation")
router.register("life-requirements", api.RequirementViewSet, basename="api-requirement")

urlpatterns = [
    path("products/<int:pk>/samples/", views.product_samples, name="product-samples"),
    path("products/<int:pk>/samples/state/", views.product_samples_state, name="product-samples-state"),
    path("samples/<int:pk>/", views.sample_page, name="sample"),
    path("samples/<int:pk>/state/", views.sample_state, name="sample-state"),
    path("samples/<int:pk>/assume/", views.assume_shape, name="sample-assume"),
    path("samples/<int:pk>/imports/", views.upload_values, name="sample-imports"),
    *editing_routes(forms.SampleForm, "stages/<int:pk>/samples/new/"),
    *editing_routes(forms.ObservationForm, "samples/<int:pk>/observations/new/"),
    *editing_routes(forms.RequirementForm, "products/<int:pk>/requirements/new/"),
    path("api/v1/", include(router.urls)),
]
