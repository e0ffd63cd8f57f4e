"""Uploading, listing, downloading and undoing imports through the API."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import exceptions, generics, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.imports import drafts, lifecycle, originals, receipts, sources
from reltrack.imports.models import Import, Receipt, Status
from reltrack.imports.serializers import (
    ImportListSerializer,
    ImportRefusalSerializer,
    ImportSerializer,
    SourceSerializer,
    UploadSerializer,
)
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.filters import IdFilter
from reltrack.programs.models import Product
from reltrack.programs.models.source import Source

_HTTP_STATUS: dict[str, int] = {
    Status.READY: 200,
    Status.NOTHING_NEW: 200,
    Status.UNDONE: 200,
    Status.STORED: 201,
    Status.STORING: 202,
    Status.INVALID: 400,
    Status.NEEDS_DECISION: 409,
}
_UPLOAD_ANSWERS = {
    200: "A dry run, or nothing new.",
    201: "Stored.",
    202: "Accepted, with `background`.",
    400: "See `errors` and `questions`. Nothing was stored.",
    409: "See `questions`, and send it again with the answer. Nothing was stored.",
}
UPLOAD_RESPONSES = {code: OpenApiResponse(ImportSerializer, text) for code, text in _UPLOAD_ANSWERS.items()}
IDEMPOTENCY_KEY = OpenApiParameter(
    receipts.HEADER,
    location=OpenApiParameter.HEADER,
    description="Any text that is this upload's alone. A retry with it gets the first answer, and stores nothing.",
)


def receive(
    request: Request,
    product: Product,
    form_class: type[UploadSerializer],
    content: str = "outcomes",
    **settled: Any,
) -> Response:
    """Import the files of a multipart request. `settled` are options that the address implies."""
    try:
        files = originals.uploaded_files(request)
        form = form_class(
            data=dict(request.query_params.items()) | dict(request.POST.items()) | dict(request.FILES.items())
        )
        if not form.is_valid():
            raise ValidationError([f'"{name}": {messages[0]}' for name, messages in form.errors.items()])
    except (exceptions.ParseError, ValidationError) as error:
        return _refusal(request, product, content, error)
    return import_files(request, product, files, form.validated_data | settled, content)


def import_files(
    request: Request, product: Product, files: originals.Files, options: dict[str, Any], content: str
) -> Response:
    _, dry_run, background = (options.pop(name, None) for name in ("file", "dry_run", "background"))
    key = "" if dry_run else request.headers.get(receipts.HEADER, "").strip()
    try:
        upload = lifecycle.new_import(request.user, product, files, options, content)
        if dry_run:
            lifecycle.preview(upload, files)
        elif key:
            return _store_once(upload, files, background, receipts.for_request(key, upload, files, options))
        else:
            _store(upload, files, background)
    except ValidationError as error:
        return _refusal(request, product, content, error, tried_only=bool(dry_run))
    return _response(upload)


def _store(
    upload: Import, files: originals.Files, background: bool, on_saved: Callable[[], None] = lambda: None
) -> None:
    if background:
        with transaction.atomic():
            drafts.begin(upload, files, Status.STORING, in_background=True)
            on_saved()
    else:
        lifecycle.store(upload, files, on_saved)
        lifecycle.tell_if_refused(upload)


def _store_once(upload: Import, files: originals.Files, background: bool, receipt: Receipt) -> Response:
    def issue() -> None:
        receipts.issue(receipt, upload, ImportSerializer(upload).data)

    if not (first := receipts.earlier(receipt)):
        with suppress(receipts.KeyUsedError):
            _store(upload, files, background, issue)
            if upload.status == Status.NOTHING_NEW:  # Sent again later, it might replace newer results.
                issue()
        # A racing request with this key may have won, or have stored what this one is now asked about.
        if receipt.pk or not (first := receipts.earlier(receipt)):
            return _response(upload)
    if first.upload and first.upload.status == Status.UNDONE:
        response = _response(first.upload)
    else:
        response = _answer(first.answer)
    response["Idempotent-Replayed"] = "true"
    return response


def _refusal(
    request: Request, product: Product, content: str, error: Exception, tried_only: bool = False
) -> Response:
    upload = Import(product=product, content=content, sent_by=request.user.get_username())
    lifecycle.refuse(upload, " ".join(error.messages) if isinstance(error, ValidationError) else str(error))
    if not tried_only:
        lifecycle.tell_if_refused(upload)
    return _response(upload)


def _response(upload: Import) -> Response:
    return _answer(ImportSerializer(upload).data)


def _answer(data: Mapping[str, Any]) -> Response:
    headers = {"Location": reverse("api-import-detail", args=[data["id"]])} if data["id"] else None
    return Response(data, _HTTP_STATUS[data["status"]], headers=headers)


class ImportFilter(filters.FilterSet):
    program = IdFilter("product__program")
    product = IdFilter()
    source = IdFilter()
    status = filters.ChoiceFilter(choices=Status.choices)
    ordering = filters.OrderingFilter(fields=["id", "sent_at"])


class ProductImportsView(generics.ListAPIView):
    queryset = Import.objects.none()
    serializer_class = ImportListSerializer
    filterset_class = ImportFilter
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Import]:
        product = access.fetch(self.request.user, Product, self.kwargs["pk"])
        return lifecycle.visible_imports(self.request.user).filter(product=product)

    @extend_schema(request=UploadSerializer, parameters=[IDEMPOTENCY_KEY], responses=UPLOAD_RESPONSES)
    def post(self, request: Request, pk: int) -> Response:
        """Import a lab's files, all or nothing. The stages that they name are created."""
        product = access.fetch(request.user, Product, pk, Role.LAB)
        return receive(request, product, UploadSerializer)


class ProductSourcesView(generics.ListAPIView):
    """Where the product's results come from. An upload makes a source by naming it."""

    queryset = Source.objects.none()
    serializer_class = SourceSerializer
    filter_backends = ()

    def get_queryset(self) -> QuerySet[Source]:
        return sources.in_use(access.fetch(self.request.user, Product, self.kwargs["pk"]))


class ImportViewSet(viewsets.ReadOnlyModelViewSet):
    """Imports that were stored, and your own that are under way."""

    queryset = Import.objects.none()
    lookup_value_regex = "[0-9]{1,18}"
    filterset_class = ImportFilter

    def get_queryset(self) -> QuerySet[Import]:
        return lifecycle.visible_imports(self.request.user)

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return ImportListSerializer if self.action == "list" else ImportSerializer

    @extend_schema(request=None, responses={200: ImportSerializer, 409: ImportRefusalSerializer})
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Remove what the import added, and revert what it corrected."""
        upload = self.get_object()
        lifecycle.undo(request.user, upload)
        return Response(ImportSerializer(upload).data)

    @extend_schema(
        parameters=[OpenApiParameter("file_id", int, OpenApiParameter.PATH)],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(detail=True, url_path="files/(?P<file_id>[0-9]{1,18})")
    def file(self, request: Request, pk: str, file_id: str) -> HttpResponseBase:
        """One of the import's `files`, byte for byte as it was sent."""
        return originals.download(get_object_or_404(self.get_object().files, pk=file_id))

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force or self.action == "file")
