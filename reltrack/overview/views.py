"""The Overview, and the state that it polls."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.assessments.chart import growth_chart
from reltrack.assessments.current import current_assessment, live_state
from reltrack.comparisons import stage_by_stage
from reltrack.comparisons.display import row_of
from reltrack.dashboard.standing import standing_of
from reltrack.programs.models import Product
from reltrack.programs.views.context import product_context
from reltrack.web.live import LiveState, polled, state_token


@require_safe
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="overview")
    context |= _followed(context["product"])
    result = current_assessment(context["product"])
    compared = {each["subject"]["stage_id"]: row_of(each) for each in context["comparisons"]}
    stages = [{**stage, "comparison": compared.get(stage["id"])} for stage in result["stages"]]
    context |= {"result": {**result, "stages": stages}, "chart": growth_chart(result)}
    return render(request, "overview/overview.html", context)


@polled
def overview_state(request: HttpRequest, pk: int) -> LiveState:
    product = product_context(request, pk)["product"]
    # Here, so that the page itself only reads.
    stage_by_stage.request_for(product.pk)
    return _followed(product)["live"]


def _followed(product: Product) -> dict[str, Any]:
    """What the page shows besides the assessment, and a token that changes with any of it."""
    standing, listed = standing_of(product), stage_by_stage.stage_comparisons(product)
    assessed = live_state(product)
    live: LiveState = {
        "token": state_token(assessed, listed, standing, standing.flags, standing.next_step),
        "busy": assessed["busy"] or standing.pending or stage_by_stage.is_pending(listed),
    }
    return {"standing": standing, "comparisons": listed.get("comparisons", []), "live": live}
