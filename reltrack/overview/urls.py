from django.urls import path

from reltrack.overview import views

urlpatterns = [
    path("products/<int:pk>/", views.overview, name="product"),
    path("products/<int:pk>/overview/state/", views.overview_state, name="product-overview-state"),
]
