from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, F, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from reltrack.formatting import counted, percent
from reltrack.problems import current, display
from reltrack.problems.assigning import MOST_AT_ONCE, assign, unassigned
from reltrack.problems.filters import ProblemFilter
from reltrack.problems.forms import AssignForm, CommentForm, WhatIfForm
from reltrack.problems.models import TO_DO, Comment, Problem
from reltrack.problems.projection import project, shown
from reltrack.problems.tasks import reviewing
from reltrack.problems.types import Basis
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.filters import OutcomeFilter
from reltrack.programs.models import Product
from reltrack.programs.views.context import frame, product_context
from reltrack.programs.views.editing import form_page
from reltrack.results.freshness import live_state
from reltrack.web.forms import errors_into
from reltrack.web.live import LiveState, polled

PROBLEMS_A_PAGE = 20
RECORDS_A_PAGE = 100
BEST_OFFERED, MOST_OFFERED = 10, 40  # Planned fixes are offered beyond the best ones.


@require_safe
def problems_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="problems")
    product = context["product"]
    review, freshness = reviewing.stored(product), reviewing.freshness(product)
    chosen = ProblemFilter(request.GET, current.problems_of([product]))
    page = Paginator(chosen.qs, PROBLEMS_A_PAGE).get_page(request.GET.get("page"))
    context |= {
        "title": "Problems",
        "review": review,
        "freshness": freshness,
        "live": live_state([freshness]),
        "filters": chosen.form,
        "filtered": chosen.form.has_changed(),
        "page": page,
        **display.table_of(page),
        "overdue": current.overdue([product]).count(),
    }
    if basis := review and review.result["basis"]:
        context |= _what_if(request, basis)
    return render(request, "problems/problems.html", context)


def _what_if(request: HttpRequest, basis: Basis) -> dict[str, Any]:
    projection = stored = project(basis)
    offered = [fix for rank, fix in enumerate(stored["fixes"]) if rank < BEST_OFFERED or fix["counted"]]
    form = WhatIfForm(request.GET, offered[:MOST_OFFERED])
    if form.is_valid() and (form.asked or form.cleaned_data["method"]):
        with errors_into(form):
            projection = project(basis, form.cleaned_data["method"] or "stein", form.tried())
    ids = {fix["id"] for fix in form.offered}
    rows = [
        {
            **fix,
            "alone": shown(fix["alone"], basis) if fix["alone"] != projection["current"] else "no gain",
            "ticked": f"fix{fix['id']}" in form.data if fix["id"] in form.asked else fix["counted"],
            "share": form.data.get(f"share{fix['id']}", percent(fix["effectiveness"])),
            "errors": form.errors.get(f"share{fix['id']}"),
        }
        for fix in projection["fixes"]
        if fix["id"] in ids
    ]
    return {
        "basis": basis,
        "projection": projection,
        "figures": display.figures(projection),
        "trying": projection is not stored,
        "what_if": form,
        "fixes": rows,
        "more_planned": len(offered) - len(form.offered),
    }


@polled
def problems_state(request: HttpRequest, pk: int) -> LiveState:
    product = access.fetch(request.user, reviewing.subjects().defer("problem_review__result"), pk)
    return live_state([reviewing.freshness(product)])


@form_page
def problem_page(request: HttpRequest, pk: int) -> HttpResponse:
    commenting = request.method == "POST"
    problem = access.fetch(request.user, Problem, pk, Role.LAB if commenting else Role.VIEWER)
    form = CommentForm(request.POST if commenting else None, label_suffix="")
    if form.is_valid():
        with errors_into(form):
            values = {"problem": problem, "author": request.user.get_username()} | form.cleaned_data
            writes.create(request.user, Comment, values)
            return redirect(problem)
    freshness = reviewing.freshness(problem.product)
    context = frame(request, problem.product.program, problem.product, tab="problems") | {
        "title": problem.failure_mode,
        "problem": problem,
        "row": display.row_of(problem),
        "form": form,
        "freshness": freshness,
        "live": live_state([freshness]),
    }
    return render(request, "problems/problem.html", context)


@form_page
def assign_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, Role.LAB, tab="problems")
    product = context["product"]
    chosen = OutcomeFilter(request.GET, unassigned(product))
    records = chosen.qs if chosen.is_valid() else chosen.qs.none()
    form = AssignForm(request.POST if request.method == "POST" else None, label_suffix="")
    ticked = _ids(request.POST.getlist("outcomes"))
    if form.is_valid():
        outcomes = ticked
        if shown_up_to := _ids(request.POST.getlist("all_up_to")):  # Not those that have arrived since.
            outcomes = list(
                records.filter(pk__lte=shown_up_to[0]).values_list("pk", flat=True)[:MOST_AT_ONCE]
            )
        with errors_into(form):
            assign(request.user, product, outcomes, form.cleaned_data["failure_mode"])
            name = form.cleaned_data["failure_mode"]
            messages.success(request, f"Gave {counted(len(outcomes), 'record')} the mode “{name}”.")
            return redirect(
                "product-assign-modes" if unassigned(product).exists() else "product-problems", pk
            )
    context |= {
        "title": "Failures with no mode",
        "form": form,
        "ticked": ticked,
        "page": Paginator(records, RECORDS_A_PAGE).get_page(request.GET.get("page")),
        "last": records.last(),
        "most": MOST_AT_ONCE,
        "stages": product.stages.all(),
        "modes": current.problems_of([product]).values_list("failure_mode", flat=True),
    }
    return render(request, "problems/assign.html", context)


def _ids(texts: list[str]) -> list[int]:
    return [int(text) for text in texts if text.isdecimal() and len(text) < 19]


@require_safe
def my_problems(request: HttpRequest) -> HttpResponse:
    mine = current.problems_of(access.visible(request.user, Product)).filter(owner=request.user.pk)
    urgency = Case(
        When(current.is_overdue(), then=0),
        When(returned_at__isnull=False, then=1),
        When(status__in=TO_DO, then=2),
        default=3,
    )
    ordered = mine.order_by(urgency, F("due").asc(nulls_last=True), "-latest_failures", "pk")
    page = Paginator(current.with_staleness(ordered), 50).get_page(request.GET.get("page"))
    context = {"title": "My problems", "page": page, "mine": True} | display.table_of(page)
    context["stale"] = {problem.pk for problem in page if problem.stale}
    return render(request, "problems/mine.html", context)
