from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reltrack.imports import api, blanks, views

router = SimpleRouter()
router.register("imports", api.ImportViewSet, basename="api-import")

urlpatterns = [
    path("products/<int:pk>/imports/", views.product_imports, name="product-imports"),
    path("products/<int:pk>/imports/templates/<slug:layout>.csv", blanks.download, name="import-template"),
    path("imports/<int:pk>/", views.import_page, name="import"),
    path("imports/<int:pk>/state/", views.import_state, name="import-state"),
    path("imports/<int:pk>/discard/", views.discard, name="import-discard"),
    path("imports/<int:pk>/undo/", views.undo, name="import-undo"),
    path("imports/<int:pk>/files/<int:file_id>/", views.original, name="import-file"),
    path("api/v1/products/<int:pk>/imports/", api.ProductImportsView.as_view(), name="api-product-imports"),
    path("api/v1/products/<int:pk>/sources/", api.ProductSourcesView.as_view(), name="api-product-sources"),
    path("api/v1/", include(router.urls)),
]
