from django.urls import path

from reltrack.records import api, views

urlpatterns = [
    path("products/<int:pk>/records/", views.records, name="product-records"),
    path("products/<int:pk>/failures/", views.failures, name="product-failures"),
    path("outcomes/<int:pk>/exclude/", views.exclusion, {"exclude": True}, name="outcome-exclude"),
    path("outcomes/<int:pk>/include/", views.exclusion, {"exclude": False}, name="outcome-include"),
    path(
        "api/v1/products/<int:pk>/failure-modes/",
        api.FailureModesView.as_view(),
        name="api-product-failure-modes",
    ),
]
