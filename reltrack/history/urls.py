from django.urls import path

from reltrack.history import api, views

urlpatterns = [
    path("programs/<int:pk>/history/", views.program_history, name="program-history"),
    path("products/<int:pk>/history/", views.product_history, name="product-history"),
    path("api/v1/changes/", api.ChangeList.as_view(), name="api-change-list"),
]
