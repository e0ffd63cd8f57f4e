from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.history.entries import entries, with_assessments
from reltrack.programs.models import Change
from reltrack.programs.views.context import product_context, program_context

CHANGES_A_PAGE = 50


@require_safe
def program_history(request: HttpRequest, pk: int) -> HttpResponse:
    context = program_context(request, pk, tab="history")
    return _history(request, context, context["program"].changes.all())


@require_safe
def product_history(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="history")
    return _history(request, context, context["product"].changes.all())


def _history(request: HttpRequest, context: dict[str, Any], changes: QuerySet[Change]) -> HttpResponse:
    if "deleted" in request.GET:
        changes = changes.filter(action="deleted")
    page = Paginator(with_assessments(changes), CHANGES_A_PAGE).get_page(request.GET.get("page"))
    return render(
        request,
        "history/history.html",
        context | {"title": "History", "page": page, "entries": entries(list(page))},
    )
