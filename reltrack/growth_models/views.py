"""The growth-model page and its planning page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from reltrack.growth_models import chart, planning, plans, wording
from reltrack.growth_models.current import current_growth_model
from reltrack.growth_models.display import display, plan_display
from reltrack.growth_models.forms import PlanForm
from reltrack.growth_models.refit import fitting
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Product
from reltrack.programs.views.context import product_context
from reltrack.results.freshness import live_state
from reltrack.web.forms import errors_into, readings
from reltrack.web.live import LiveState, polled


@require_safe
def growth_model(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="growth-model")
    result = current_growth_model(context["product"])
    log = request.GET.get("axes", "log" if context["product"].timed else "linear") == "log"
    context |= display(result, log=log) | {"title": "Growth model", "log": log, "live": live_state([result])}
    return render(request, "growth_models/growth_model.html", context)


@polled
def state(request: HttpRequest, pk: int) -> LiveState:
    return live_state([fitting.freshness(access.fetch(request.user, fitting.subjects(), pk))])


@require_http_methods(["GET", "HEAD", "POST"])
def plan(request: HttpRequest, pk: int) -> HttpResponse:
    """A GET with parameters previews a curve, and a POST adopts it."""
    adopting = request.method == "POST"
    context = product_context(request, pk, Role.MANAGER if adopting else Role.VIEWER, tab="growth-plan")
    product, data = context["product"], request.POST if adopting else request.GET
    result = current_growth_model(product)
    adopted, curves = result["plan"], plans.curves_for(product)
    usual = adopted["curve"] if adopted and adopted["curve"] in curves else next(iter(curves))
    curve = str(data["curve"]) if data.get("curve") in curves else usual
    filled_in = adopting or any(name in data for name in plans.PARAMETERS)
    form = PlanForm(
        curve, product.time_unit, data if filled_in else None, initial=adopted and adopted["parameters"]
    )
    shown = adopted if adopted and adopted["curve"] == curve and not filled_in else None
    if form.is_valid():
        with errors_into(form):
            if adopting:
                planning.adopt(request.user, product, curve, form.cleaned_data)
                messages.success(request, f"The plan is saved.{readings(form)}")
                return redirect("product-growth-model", pk)
            shown = planning.preview(product, curve, form.cleaned_data)
    if shown:
        now = dict(product.stages.values_list("pk", "planned_value"))
        context |= plan_display(shown, result) | {
            "level_chart": chart.level_chart(result | {"plan": shown}, log=False),
            "stage_rows": [{**row, "now": now.get(row["id"])} for row in shown["stages"]],
        }
    context |= {"title": "Plan growth", "form": form, "curve": curve, "curves": curves}
    return render(
        request, "growth_models/plan.html", context | {"growth": result, "unit": wording.unit(result)}
    )


@require_POST
def remove_plan(request: HttpRequest, pk: int) -> HttpResponse:
    planning.remove(request.user, access.fetch(request.user, Product, pk))
    messages.success(request, "The planned curve is removed. The stages keep their planned values.")
    return redirect("product-growth-model", pk)
