from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from reltrack.dashboard import standing
from reltrack.dashboard.board import board_of
from reltrack.programs import access
from reltrack.programs.choices import Kind
from reltrack.programs.models import Program
from reltrack.programs.views.context import program_context
from reltrack.web.live import LiveState, polled

PRODUCTS_A_PAGE = 25
SORTS: dict[str, tuple[str, Callable[[standing.Standing], Any]]] = {
    "distance": ("Farthest from requirement", lambda row: row.shortfall),
    "last_data": ("Longest without results", lambda row: row.result["last_data"] or ""),
    "name": ("By name", lambda row: row.name.casefold()),
}
SELECTS = {
    "status": ("Status", [("", "Any status"), *standing.STATUS_CHOICES]),
    "kind": ("Kind", [("", "Any kind"), *Kind.choices]),
    "sort": ("Order", [("", "Worst first"), *((key, label) for key, (label, _) in SORTS.items())]),
}


class SinceForm(forms.Form):
    since = forms.DateField(
        required=False,
        validators=[
            MinValueValidator(date(1900, 1, 1)),
            MaxValueValidator(timezone.localdate, "That date is in the future."),
        ],
    )


@require_safe
def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    context, query, form = program_context(request, pk, tab="dashboard"), request.GET, SinceForm(request.GET)
    board = board_of(context["program"], form.cleaned_data["since"] if form.is_valid() else None)
    rows = standing.matching(
        board.rows, **{key: query.get(key, "").strip() for key in ("q", "status", "kind")}
    )
    if query.get("sort") in SORTS:
        rows.sort(key=SORTS[str(query["sort"])][1])
    page = Paginator(rows, PRODUCTS_A_PAGE).get_page(query.get("page"))
    picked = board.progress.drawn.get(query.get("pick", ""))
    context |= {
        "board": board,
        "form": form,
        "selects": [(name, *select, query.get(name, "")) for name, select in SELECTS.items()],
        "page": page,
        "systems": board.system_rows if page.number == 1 and len(rows) == len(board.rows) else [],
        "progress": board.progress,
        "picked": picked,
        "figure": board.progress.figure(picked),
    }
    return render(request, "dashboard/dashboard.html", context)


@polled
def dashboard_state(request: HttpRequest, pk: int) -> LiveState:
    form = SinceForm(request.GET)
    since = form.cleaned_data["since"] if form.is_valid() else None
    return {"token": board_of(access.fetch(request.user, Program, pk), since).token, "busy": False}
