"""The comparisons page, and the state that it polls."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.comparisons import answers
from reltrack.comparisons.display import table_of
from reltrack.comparisons.forms import TwoProductsForm, TwoStagesForm
from reltrack.comparisons.types import Comparisons
from reltrack.programs.models import Product
from reltrack.programs.views.context import product_context
from reltrack.web.forms import errors_into
from reltrack.web.live import LiveState, polled, state_token


@require_safe
def comparisons(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="comparisons")
    product = context["product"]
    context |= _chosen(request, product) | {"title": "Comparisons", "stages": answers.stage_by_stage(product)}
    for part in ("stages", "chosen"):
        if answer := context[part]:
            context[part] = answer | {"table": table_of(answer), "live": _live_state(answer)}
    return render(request, "comparisons/comparisons.html", context)


@polled
def comparisons_state(request: HttpRequest, pk: int) -> LiveState:
    """Of the comparison that the query chooses, or else of the stage-by-stage ones."""
    product = product_context(request, pk)["product"]
    answer = _chosen(request, product)["chosen"] if request.GET else answers.stage_by_stage(product)
    return _live_state(answer)


def _chosen(request: HttpRequest, product: Product) -> dict[str, Any]:
    stages, products = (
        TwoStagesForm(product, request.GET),
        TwoProductsForm(request.user, product, request.GET),
    )
    answer = None
    if stages.is_valid():
        with errors_into(stages):
            answer = answers.two_stages(product, **stages.cleaned_data)
    elif products.is_valid():
        with errors_into(products):
            answer = answers.two_products(request.user, product, **products.cleaned_data)
    return {"stages_form": stages, "products_form": products, "chosen": answer}


def _live_state(answer: Comparisons | None) -> LiveState:
    return {"token": state_token(answer), "busy": answer is not None and answer["status"] == "pending"}
