"""The OpenAPI schema and its browsable page."""

from functools import cache
from threading import Lock
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView
from rest_framework.permissions import IsAuthenticated

_generating = Lock()  # The generator keeps its state on objects that all threads share.


@cache
def _schema() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


class _GeneratedOnce(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        with _generating:
            return _schema()


class SchemaView(SpectacularAPIView):
    generator_class = _GeneratedOnce
    permission_classes = [IsAuthenticated]

    def _get_version_parameter(self, request: Any) -> None:
        """There is one version, and the parameter would be copied into a header."""


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")
