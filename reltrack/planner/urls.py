from django.urls import path

from reltrack.planner import api, views

_API = "api/v1/products/<int:pk>/planner"

urlpatterns = [
    path("products/<int:pk>/planner/", views.planner, name="product-planner"),
    path("products/<int:pk>/planner/write/", views.write_plan, name="product-plan-write"),
    path(f"{_API}/recommendation/", api.RecommendationView.as_view(), name="api-product-recommendation"),
    path(f"{_API}/chances/", api.ChancesView.as_view(), name="api-product-chances"),
    path(f"{_API}/allowance/", api.AllowanceView.as_view(), name="api-product-allowance"),
    path(f"{_API}/classical-plans/", api.ClassicalPlansView.as_view(), name="api-product-classical-plans"),
]
