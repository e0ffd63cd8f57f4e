from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from reltrack.problems.models import mode_key
from reltrack.problems.pareto import pareto_chart, pareto_of, records_of
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.filters import OutcomeFilter
from reltrack.programs.models import Outcome
from reltrack.programs.views.context import frame, product_context
from reltrack.programs.views.editing import form_page

RECORDS_A_PAGE = 50
MODES_A_PAGE = 50
_SHOWN_FILTERS = ("q", "stage", "failed", "excluded", "failure_mode", "date_from", "date_to")


@require_safe
def records(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="records")
    stages = list(context["product"].stages.values_list("pk", "name"))
    outcomes = Outcome.objects.filter(stage__in=[stage for stage, _ in stages])
    if (wanted := request.GET.get("problem", "")).isdecimal():
        context["problem"] = access.fetch(request.user, context["product"].problems.all(), int(wanted[:19]))
        outcomes = records_of(context["problem"])
    chosen = OutcomeFilter(request.GET, outcomes.order_by("-pk"))
    form = chosen.form
    form.fields = {name: form.fields[name] for name in _SHOWN_FILTERS}
    for name, choices in {
        "stage": stages,
        "failed": [("true", "Yes"), ("false", "No")],
        "excluded": [("true", "Yes"), ("false", "No")],
    }.items():
        form.fields[name].widget = forms.Select(choices=[("", "Any"), *choices])
    found = chosen.qs.prefetch_related("stage") if chosen.is_valid() else outcomes.none()
    page = Paginator(found, RECORDS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "records/records.html", context | {"title": "Records", "form": form, "page": page})


class ExclusionForm(forms.Form):
    reason = forms.CharField(max_length=2000, widget=forms.Textarea(attrs={"rows": 3}))
    version = forms.IntegerField(widget=forms.HiddenInput)


@form_page
def exclusion(request: HttpRequest, pk: int, exclude: bool) -> HttpResponse:
    outcome = access.fetch(request.user, Outcome, pk, Role.MANAGER)
    product = outcome.stage.product
    form = ExclusionForm(
        request.POST if request.method == "POST" else None, initial={"version": outcome.version}
    )
    if form.is_valid():
        reason = form.cleaned_data["reason"]
        values = {"excluded": exclude, "exclusion_reason": reason if exclude else ""}
        try:
            writes.update(request.user, outcome, values, version=form.cleaned_data["version"], reason=reason)
        except writes.ConflictError as conflict:
            messages.error(request, str(conflict))
        else:
            messages.success(request, f"Record {outcome} {'is excluded' if exclude else 'counts again'}.")
        return redirect("product-records", product.pk)
    context: dict[str, Any] = {"form": form, "outcome": outcome, "exclude": exclude}
    return render(request, "records/exclusion.html", frame(request, product.program, product) | context)


@require_safe
def failures(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="failures")
    whole = pareto_of(context["product"])
    pareto = whole.with_recent_stages()
    page = Paginator(pareto.modes, MODES_A_PAGE).get_page(request.GET.get("page"))
    ids = dict(context["product"].problems.values_list("key", "pk"))
    context |= {
        "title": "Failures by stage",
        "rows": [
            (mode, ids.get(mode_key(mode.name)), zip(pareto.stages, mode.by_stage, strict=True))
            for mode in page
        ],
        "summary": whole.summary,
        "pareto": pareto,
        "figure": pareto_chart(pareto) if pareto.modes else None,
        "page": page,
    }
    return render(request, "records/failures.html", context)
