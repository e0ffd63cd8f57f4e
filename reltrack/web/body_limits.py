"""Refuse a request that is too large before anything reads it."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from reltrack.readers.limits import MAX_UPLOAD_BYTES

TOO_MUCH = (RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent)


def refusal(error: Exception) -> str:
    if isinstance(error, TooManyFilesSent):
        return f"At most {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files can be sent at once. Zip them."
    if isinstance(error, TooManyFieldsSent):
        return f"A request can have at most {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields."
    return (
        f"The request is too large. It may hold {settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 1e6:g} MB of JSON or "
        f"form fields, and {MAX_UPLOAD_BYTES / 1e6:g} MB of lab files."
    )


class BodyLimits(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if request.content_type == "multipart/form-data":
            limit += MAX_UPLOAD_BYTES
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > limit:
            return _too_large(request, RequestDataTooBig())
        return None

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        """Read a page's form ahead of the CSRF check, which would answer with a bare 400."""
        if request.method == "POST" and not request.path_info.startswith("/api/"):
            try:
                request.POST  # noqa: B018
            except TOO_MUCH as error:
                return _too_large(request, error)
        return None


def _too_large(request: HttpRequest, error: Exception) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": refusal(error)}, status=413)
    return render(request, "413.html", {"refusal": refusal(error)}, status=413)
