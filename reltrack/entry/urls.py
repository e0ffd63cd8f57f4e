from django.urls import path

from reltrack.entry import views

urlpatterns = [
    path("products/<int:pk>/type/", views.type_results, name="product-grid"),
    path("reading/", views.reading, name="reading"),
]
