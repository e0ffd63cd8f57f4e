from django.urls import path

from reltrack.assessments import api, views

urlpatterns = [
    path("products/<int:pk>/state/", views.product_state, name="product-state"),
    path("stages/<int:pk>/start-baseline/", views.start_baseline, name="stage-start-baseline"),
    path("api/v1/products/<int:pk>/assessment/", api.AssessmentView.as_view(), name="api-product-assessment"),
]
