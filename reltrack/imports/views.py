"""The pages of imports: the list, and one import from its preview to its undoing."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from reltrack.imports import drafts, lifecycle, originals, sources
from reltrack.imports.contents import content_of
from reltrack.imports.forms import PasteForm, PreviewForm
from reltrack.imports.models import Import, Status
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Product
from reltrack.programs.views.context import frame, product_context
from reltrack.programs.writes import ConflictError
from reltrack.readers.model import tidy
from reltrack.web.live import state_token

IMPORTS_A_PAGE = 50


@require_http_methods(["GET", "HEAD", "POST"])
def product_imports(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(
        request, pk, Role.LAB if request.method == "POST" else Role.VIEWER, tab="imports"
    )
    status = 200
    if request.method == "POST":
        try:
            return redirect(receive(request, context["product"]))
        except ValidationError as error:
            context["upload_error"], status = " ".join(error.messages), 400
    imports = lifecycle.visible_imports(request.user).filter(product=context["product"])
    page = Paginator(imports, IMPORTS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "imports/list.html", context | {"title": "Imports", "page": page}, status=status)


def receive(request: HttpRequest, product: Product, content: str = "outcomes", **options: str) -> Import:
    """Make a draft of a posted `file` or of `pasted` cells, and start its preview."""
    files = originals.uploaded_files(request)
    form = PasteForm(request.POST)
    if not form.is_valid():
        raise ValidationError([message for errors in form.errors.values() for message in errors])
    if form.cleaned_data["pasted"].strip():
        files.append(("pasted cells.txt", form.cleaned_data["pasted"].encode("utf-8-sig")))
    if not files:
        raise ValidationError("Choose a file, or paste cells.")
    options = {"stage": form.cleaned_data["stage"]} | options
    if "source" in request.POST:  # The card always sends it. A sample, or a script of 0.1.0, does not.
        given = tidy(form.cleaned_data["source"])
        options["source"] = given or sources.likely_name(request.user, product, originals.name_of(files))
    upload = lifecycle.new_import(request.user, product, files, options, content)
    drafts.begin(upload, files, Status.READING)
    return upload


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _fetch(request, pk, Role.LAB if request.method == "POST" else Role.VIEWER)
    if request.method == "POST":
        return _answer(request, upload)
    drafts.resume_if_orphaned(upload)
    return _render(request, upload, PreviewForm(upload))


@never_cache
@require_safe
def import_state(request: HttpRequest, pk: int) -> HttpResponse:
    return JsonResponse(_live_state(_fetch(request, pk)))


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _fetch(request, pk)
    if drafts.discard(upload):
        return redirect("product-imports", upload.product_id)
    messages.warning(request, "This import has already been stored.")
    return redirect(upload)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _fetch(request, pk, Role.LAB)
    try:
        lifecycle.undo(request.user, upload)
    except ConflictError as error:
        messages.error(request, str(error))
    return redirect(upload)


@require_safe
def original(request: HttpRequest, pk: int, file_id: int) -> HttpResponseBase:
    return originals.download(get_object_or_404(_fetch(request, pk).files, pk=file_id))


def _fetch(request: HttpRequest, pk: int, role: Role = Role.VIEWER) -> Import:
    imports = lifecycle.visible_imports(request.user).select_related(
        "product__program", "product__assessment"
    )
    return access.fetch(request.user, imports, pk, role)


def _answer(request: HttpRequest, upload: Import) -> HttpResponse:
    if upload.is_draft and not upload.busy:
        if request.POST.get("attempt", str(upload.attempt)) != str(upload.attempt):
            messages.warning(request, "This preview was changed in another window. Check it again.")
            return redirect(upload)
        form = PreviewForm(upload, request.POST)
        if not form.is_valid():
            return _render(request, upload, form)
        changed = form.apply()
        confirmed = "confirm" in request.POST and upload.confirmable
        if confirmed and changed:
            messages.warning(request, "Nothing is stored yet: check the preview with your changes.")
        elif confirmed and not all(form.cleaned_data[field.name] for field in form.questions):
            messages.warning(request, "Nothing is stored yet: answer the question below.")
            return redirect(upload)
        drafts.proceed(upload, Status.STORING if confirmed and not changed else Status.READING)
    if upload.status != Status.STORED:
        return redirect(upload)
    messages.success(request, f"Imported {upload.name}: {upload.report['detail']}")
    return redirect(content_of(upload).result_url(upload))


def _render(request: HttpRequest, upload: Import, form: PreviewForm) -> HttpResponse:
    content = content_of(upload)
    context = frame(request, upload.product.program, upload.product, tab="imports") | {
        "title": upload.name,
        "upload": upload,
        "report": upload.report,
        "form": form,
        "live": _live_state(upload),
        "content_template": content.template,
        "result_url": content.result_url(upload),
        "may_undo": upload.status == Status.STORED and lifecycle.may_undo(request.user, upload),
    }
    return render(
        request, "imports/import.html", context | content.page_context(upload, request.GET.get("page"))
    )


def _live_state(upload: Import) -> dict[str, Any]:
    percent, error = drafts.percent_done(upload), drafts.task_error(upload)
    token = state_token(upload.status, upload.attempt, percent, error)
    return {"token": token, "busy": upload.busy and not error, "percent": percent, "error": error}
