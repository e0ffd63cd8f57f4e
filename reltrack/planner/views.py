"""The planner's page."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from reltrack.assessments.current import current_assessment, stored_result
from reltrack.assessments.totals import settings_of
from reltrack.assessments.views import live_state
from reltrack.database import snapshot
from reltrack.planner import classical, wording, writing
from reltrack.planner.allowance import allowance_of
from reltrack.planner.chances import chances_of, last_baseline, stored_plan
from reltrack.planner.chart import chance_chart, value_labels
from reltrack.planner.forms import ClassicalForm, PlanForm, RecommendationForm
from reltrack.planner.recommendation import recommend
from reltrack.programs import access
from reltrack.programs.choices import Method, Role
from reltrack.programs.models import Product
from reltrack.programs.views.context import product_context
from reltrack.web.forms import errors_into


@require_safe
def planner(request: HttpRequest, pk: int) -> HttpResponse:
    with snapshot():
        context = product_context(request, pk, tab="planner")
        product = context["product"]
        context |= {
            "title": "Planner",
            "result": current_assessment(product),
            "allowance": allowance_of(product),
            "live": live_state(product),
        }
        if product.requirement is not None:
            context |= _recommendation(product, request.GET)
    if product.requirement is not None and product.method != Method.SEQUENTIAL:
        context |= _chances(product, request.GET) | _classical(product, request.GET)
    # Each form carries the others' figures, so that sending one does not reset them.
    shown = {name: form for name, form in context.items() if isinstance(form, forms.Form)}
    context["kept_by"] = {
        name: [
            (field, request.GET[field])
            for other in shown.values()
            for field in other.fields
            if other is not form and field in request.GET
        ]
        for name, form in shown.items()
    }
    return render(request, "planner/planner.html", context)


@require_POST
def write_plan(request: HttpRequest, pk: int) -> HttpResponse:
    product = access.fetch(request.user, Product, pk, Role.MANAGER)
    form = RecommendationForm(product, request.POST)
    query = {name: request.POST[name] for name in form.fields if request.POST.get(name)}
    if form.is_valid():
        with errors_into(form):
            answer = writing.write_plan(
                request.user, product, name=request.POST.get("name", ""), **form.cleaned_data
            )
            messages.success(request, f"The plan is written into “{answer.stage}”.")
            query["stage"] = str(answer.stage_id)
    for errors in form.errors.values():
        messages.error(request, f"The plan was not written. {errors[0]}")
    return redirect(f"{reverse('product-planner', args=[pk])}?{urlencode(query)}")


def _recommendation(product: Product, query: QueryDict) -> dict[str, Any]:
    form, settings = RecommendationForm(product, query), settings_of(product)
    context: dict[str, Any] = {"recommendation_form": form}
    if form.is_valid():
        with errors_into(form):
            context["recommendation"] = answer = recommend(product, **form.cleaned_data)
            if answer.plan and answer.hoped_value:
                form.show(wording.hope(answer.hoped_value, settings), answer.stage_id)
                context["compared"] = [
                    (plan, wording.mean_size(plan.expected_size, settings), wording.chance(plan.chance))
                    for plan in (answer.plan, answer.alternative)
                    if plan
                ]
    return context


def _chances(product: Product, query: QueryDict) -> dict[str, Any]:
    stages, settings = last_baseline(product), settings_of(product)
    form = PlanForm(product, stages, query)
    has_results = any(stage["records"] for stage in stored_result(product)["stages"])
    context: dict[str, Any] = {"plan_form": form, "has_results": has_results}
    if form.is_bound and not form.is_valid():
        return context
    try:
        chances = chances_of(product, form.plan if form.is_bound else stored_plan(stages))
    except ValidationError as error:
        return context | {"plan_refusal": error.messages[0]}
    return context | {
        "chances": chances,
        "chance_chart": chance_chart(chances, settings),
        "chance_by_method": {method: wording.chance(p) for method, p in (chances.chance or {}).items()},
        "curve_rows": [
            (label, [wording.chance(p) for p in point.chance.values()], point.growth_holds)
            for label, point in zip(value_labels(chances, settings), chances.curve, strict=True)
        ],
        "growth_fails": not all(point.growth_holds for point in chances.curve),
    }


def _classical(product: Product, query: QueryDict) -> dict[str, Any]:
    form = ClassicalForm(product, query)
    context: dict[str, Any] = {"classical_form": form}
    if not form.is_bound:
        try:
            plans = classical.classical_plans(product, classical.planned_final_value(product))
        except ValidationError as error:
            return context | {"classical_refusal": error.messages[0]}
        return context | _plan_table(plans)
    if form.is_valid():
        with errors_into(form):
            context |= _plan_table(classical.classical_plans(product, **form.cleaned_data))
    return context


def _plan_table(plans: classical.ClassicalPlans) -> dict[str, Any]:
    rows = [
        (
            plan,
            wording.risk(plan.consumer_risk),
            None if plan.producer_risk is None else wording.risk(plan.producer_risk),
        )
        for plan in plans.plans
    ]
    return {"classical": plans, "classical_rows": rows}
