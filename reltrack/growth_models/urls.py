from django.urls import path

from reltrack.growth_models import api, views

urlpatterns = [
    path("products/<int:pk>/growth-model/", views.growth_model, name="product-growth-model"),
    path("products/<int:pk>/growth-model/state/", views.state, name="product-growth-model-state"),
    path("products/<int:pk>/growth-plan/", views.plan, name="product-growth-plan"),
    path("products/<int:pk>/growth-plan/remove/", views.remove_plan, name="product-growth-plan-remove"),
    path(
        "api/v1/products/<int:pk>/growth-model/",
        api.GrowthModelView.as_view(),
        name="api-product-growth-model",
    ),
    path(
        "api/v1/products/<int:pk>/growth-plan/", api.GrowthPlanView.as_view(), name="api-product-growth-plan"
    ),
]
