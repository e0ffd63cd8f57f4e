from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.views.context import frame, product_context, program_context
from reltrack.programs.views.editing import form_page
from reltrack.reports.freezing import freeze
from reltrack.reports.models import Report
from reltrack.reports.rendering import DETAIL_OPENS, in_full
from reltrack.web.forms import errors_into

REPORTS_A_PAGE = 50


class ReportForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="Such as “Critical design review”.")
    note = forms.CharField(max_length=2000, required=False, widget=forms.Textarea(attrs={"rows": 2}))


@form_page
def program_reports(request: HttpRequest, pk: int) -> HttpResponse:
    return _reports(request, program_context(request, pk, _role_needed(request), tab="reports"))


@form_page
def product_reports(request: HttpRequest, pk: int) -> HttpResponse:
    return _reports(request, product_context(request, pk, _role_needed(request), tab="reports"))


@require_safe
def report_page(request: HttpRequest, pk: int) -> HttpResponse:
    report = access.fetch(request.user, Report.objects.defer("content"), pk)
    full = request.GET.get("detail") == "full"
    context = {
        "report": report,
        "html": in_full(report.html) if full else report.html,
        "full": full,
        "has_detail": DETAIL_OPENS in report.html,
    }
    return render(request, "reports/report.html", frame(request, report.program) | context)


def _role_needed(request: HttpRequest) -> Role:
    return Role.MANAGER if request.method == "POST" else Role.VIEWER


def _reports(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    subject = context["product"] or context["program"]
    form = ReportForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_into(form):
            return redirect(freeze(request.user, subject, **form.cleaned_data))
    reports = subject.reports.defer("content", "html", "statuses").select_related("product")
    page = Paginator(reports, REPORTS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "reports/reports.html", context | {"title": "Reports", "form": form, "page": page})
