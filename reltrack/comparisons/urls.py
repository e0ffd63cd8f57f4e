from django.urls import path

from reltrack.comparisons import api, views

_API = "api/v1/products/<int:pk>/comparisons"

urlpatterns = [
    path("products/<int:pk>/comparisons/", views.comparisons, name="product-comparisons"),
    path("products/<int:pk>/comparisons/state/", views.comparisons_state, name="product-comparisons-state"),
    path(f"{_API}/", api.StageByStageView.as_view(), name="api-product-comparisons"),
    path(f"{_API}/stages/", api.TwoStagesView.as_view(), name="api-product-compare-stages"),
    path(f"{_API}/products/", api.TwoProductsView.as_view(), name="api-product-compare-products"),
]
