from django.urls import path

from reltrack.exports.tables import TABLES
from reltrack.exports.views import FORMATS, export_view

urlpatterns = [
    path(
        f"api/v1/exports/{table.name}.{file_format.extension}",
        export_view(table, file_format),
        name=f"api-export-{table.name}-{file_format.extension}",
    )
    for table in TABLES
    for file_format in FORMATS
]
