"""The product page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from reltrack.assessments.chart import growth_chart
from reltrack.assessments.current import current_assessment, live_state
from reltrack.programs import access, writes
from reltrack.programs.models import Stage
from reltrack.programs.views.context import product_context
from reltrack.web.live import LiveState, polled


@require_safe
def product_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="overview")
    product = context["product"]
    result = current_assessment(product)
    return render(
        request,
        "assessments/product.html",
        context | {"result": result, "chart": growth_chart(result), "live": live_state(product)},
    )


@polled
def product_state(request: HttpRequest, pk: int) -> LiveState:
    return live_state(product_context(request, pk)["product"])


@require_POST
def start_baseline(request: HttpRequest, pk: int) -> HttpResponse:
    stage = writes.update(request.user, access.fetch(request.user, Stage, pk), {"starts_baseline": True})
    messages.success(request, f"“{stage}” now starts a new baseline. Edit the stage to undo this.")
    return redirect(stage)
