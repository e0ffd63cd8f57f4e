"""The product page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from reltrack.assessments.chart import growth_chart
from reltrack.assessments.current import current_assessment, is_stale, recomputation_error
from reltrack.programs import access, writes
from reltrack.programs.models import Product, Stage
from reltrack.programs.views.context import product_context
from reltrack.web.live import state_token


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


@never_cache
@require_safe
def product_state(request: HttpRequest, pk: int) -> HttpResponse:
    return JsonResponse(live_state(product_context(request, pk)["product"]))


@require_POST
def start_baseline(request: HttpRequest, pk: int) -> HttpResponse:
    stage = writes.update(request.user, access.fetch(request.user, Stage, pk), {"starts_baseline": True})
    messages.success(request, f"“{stage}” now starts a new baseline. Edit the stage to undo this.")
    return redirect(stage)


def live_state(product: Product) -> dict[str, str | bool]:
    error = recomputation_error(product)
    return {
        "token": state_token(product.revision, product.assessment_id, error),
        "busy": is_stale(product) and not error,
    }
