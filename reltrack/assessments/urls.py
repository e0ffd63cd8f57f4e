from django.urls import path

from reltrack.assessments import views

urlpatterns = [
    path("products/<int:pk>/", views.product_page, name="product"),
    path("products/<int:pk>/state/", views.product_state, name="product-state"),
    path("stages/<int:pk>/start-baseline/", views.start_baseline, name="stage-start-baseline"),
]
