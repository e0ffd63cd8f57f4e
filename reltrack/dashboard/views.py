from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Max, Sum
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from reltrack.dashboard import standing
from reltrack.dashboard.progress import ProgramProgress
from reltrack.programs.choices import Kind
from reltrack.programs.models import Program
from reltrack.programs.views.context import program_context
from reltrack.web.live import state_token

PRODUCTS_A_PAGE = 25


class DashboardFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput)
    status = forms.ChoiceField(required=False, choices=[("", "Any"), *standing.STATUS_CHOICES])
    kind = forms.ChoiceField(required=False, choices=[("", "Any"), *Kind.choices])


@require_safe
def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    context = program_context(request, pk, tab="dashboard")
    token = _token(context["program"])  # Before the rows, so that a change in between causes a refresh.
    everything = standing.standings(context["program"])
    form = DashboardFilter(request.GET)
    rows = standing.matching(everything, **form.cleaned_data) if form.is_valid() else []
    context |= {
        "form": form,
        "token": token,
        "has_products": bool(everything),
        "summary": standing.summary(everything),
        "page": Paginator(rows, PRODUCTS_A_PAGE).get_page(request.GET.get("page")),
        "progress": ProgramProgress(rows),
    }
    return render(request, "dashboard/dashboard.html", context)


@never_cache
@require_safe
def dashboard_state(request: HttpRequest, pk: int) -> HttpResponse:
    return JsonResponse({"token": _token(program_context(request, pk)["program"])})


def _token(program: Program) -> str:
    return state_token(
        program.products.aggregate(
            Count("pk"), Sum("revision"), Sum("assessment"), Sum("growth_fit__revision"), Max("updated_at")
        )
    )
