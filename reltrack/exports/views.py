from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django_filters.utils import translate_validation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from reltrack.exports.csv_file import stream_csv
from reltrack.exports.table import Cell, Table
from reltrack.exports.xlsx_file import stream_xlsx
from reltrack.programs import access
from reltrack.programs.models import Product, Program


@dataclass(frozen=True)
class Format:
    extension: str
    content_type: str
    stream: Callable[[str, Sequence[str], Iterator[list[Cell]]], Iterator[bytes]]


FORMATS = [
    Format("csv", "text/csv; charset=utf-8", stream_csv),
    Format("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", stream_xlsx),
]


def export_view(table: Table, file_format: Format) -> Callable[..., Any]:
    model = table.filterset._meta.model

    class ExportView(GenericAPIView):
        queryset = model._default_manager.none()
        filterset_class = table.filterset
        pagination_class = None

        @extend_schema(
            operation_id=f"exports_{table.name}_{file_format.extension}",
            description=f"{table.description} Columns: {', '.join(table.columns)}.",
            filters=True,
            responses={(200, file_format.content_type.partition(";")[0]): OpenApiTypes.BINARY},
        )
        def get(self, request: Request) -> StreamingHttpResponse:
            filters = table.filterset(request.query_params, access.visible(request.user, model))
            if not filters.is_valid():
                raise translate_validation(filters.errors)
            name = f"{_subject(request.user, filters.form.cleaned_data)}-{table.name}.{file_format.extension}"

            def content() -> Iterator[bytes]:
                # A download that is broken off must end its snapshot at once, and in this thread.
                with closing(table.rows(request.user, filters)) as rows:
                    yield from filter(None, file_format.stream(table.name, list(table.columns), rows))

            return StreamingHttpResponse(
                content(),
                content_type=file_format.content_type,
                headers={"Content-Disposition": content_disposition_header(True, name)},
            )

        def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
            """The address names the format, whatever the client accepts. Errors are JSON."""
            return super().perform_content_negotiation(request, force=True)

    return ExportView.as_view()


def _subject(user: access.Person, chosen: dict[str, Any]) -> str:
    """The product or program that the file is about, as the start of its name."""
    model: Any = Product if chosen.get("product") else Program
    pk = chosen.get("product") or chosen.get("program")
    name = access.visible(user, model).filter(pk=pk).values_list("name", flat=True).first() if pk else None
    return slugify(name or "", allow_unicode=True)[:60] or "reltrack"
