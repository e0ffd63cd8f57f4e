"""The OpenAPI schema and its browsable page."""

from contextlib import suppress
from functools import cache
from threading import Lock
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView
from rest_framework.exceptions import APIException
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.views import APIView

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


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    """Like every route of the API it takes a token, but it sends a person to the sign-in page."""
    if not request.user.is_authenticated:
        with suppress(APIException):
            request.user = Request(request, authenticators=APIView().get_authenticators()).user
    if not request.user.is_authenticated:
        return redirect_to_login(request.get_full_path())
    return render(request, "api/docs.html")
