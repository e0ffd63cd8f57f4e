"""The Samples tab, and a sample's page."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from estimation import NoAnswerError
from reltrack.database import snapshot
from reltrack.imports.views import receive
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.views.context import frame, product_context
from reltrack.samples import current, importing, rules
from reltrack.samples.charts import OBSERVED, SHARE_NAMES, probability_chart
from reltrack.samples.choices import OPPOSITE, TIMES, Source
from reltrack.samples.forms import AssumptionForm
from reltrack.samples.from_records import units_of
from reltrack.samples.models import Sample
from reltrack.samples.requirements import product_requirements
from reltrack.samples.types import RequirementResult
from reltrack.web.live import LiveState, polled

VALUES_A_PAGE = 50


@require_safe
def product_samples(request: HttpRequest, pk: int) -> HttpResponse:
    context = product_context(request, pk, tab="samples")
    with snapshot():
        results = current.product_results(context["product"])
        requirements = product_requirements(context["product"])
        stages = [
            (stage, [result for result in results if result["stage"] == stage.pk])
            for stage in context["product"].stages.reverse()
        ]
    context |= {
        "title": "Samples",
        "stages": stages,
        "results": results,
        "live": current.live_state(results, requirements),
        "requirements": requirements,
        "takes_requirements": any(result["purpose"] in TIMES for result in results),
    }
    return render(request, "samples/list.html", context)


@polled
def product_samples_state(request: HttpRequest, pk: int) -> LiveState:
    product = product_context(request, pk)["product"]
    return current.live_state(current.product_results(product), product_requirements(product))


@require_safe
def sample_page(request: HttpRequest, pk: int) -> HttpResponse:
    with snapshot():
        sample = _fetch(request, pk)
        result = current.full_result(sample)
        requirements = _judged_on(sample)
        context = frame(request, sample.stage.product.program, sample.stage.product, tab="samples") | {
            "title": sample.name,
            "sample": sample,
            "result": result,
            "figure": probability_chart(result),
            "share_name": SHARE_NAMES[sample.purpose],
            "observed": OBSERVED[sample.purpose],
            "other_side": OPPOSITE.get(sample.purpose),
            "page": Paginator(_values(sample), VALUES_A_PAGE).get_page(request.GET.get("page")),
            "live": current.live_state([result], requirements),
            "requirements": requirements,
            "takes_requirements": sample.purpose in TIMES,
            "max_rows": rules.MAX_ROWS,
            "max_bytes": rules.MAX_UPLOAD_BYTES,
            "too_large": importing.TOO_LARGE,
        }
        return render(request, "samples/sample.html", context)


@polled
def sample_state(request: HttpRequest, pk: int) -> LiveState:
    sample = _fetch(request, pk)
    return current.live_state(current.results_of([sample]), _judged_on(sample))


@require_POST
def assume_shape(request: HttpRequest, pk: int) -> HttpResponse:
    sample, form = _fetch(request, pk, Role.MANAGER), AssumptionForm(request.POST)
    try:
        if not form.is_valid() or (
            form.cleaned_data["model"] == "weibull" and form.cleaned_data["shape"] is None
        ):
            raise ValidationError("Enter the shape as a number, such as 2.")
        values = dict(form.cleaned_data)
        version = values.pop("version")
        writes.update(
            request.user, sample, values, version=version, reason="Too few failures to fit a shape."
        )
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except writes.ConflictError as error:
        messages.error(request, str(error))
    return redirect(sample)


@require_POST
def upload_values(request: HttpRequest, pk: int) -> HttpResponse:
    sample = _fetch(request, pk, Role.LAB)
    options: dict[str, Any] = {"sample": sample.pk}
    try:
        return redirect(receive(request, sample.stage.product, importing.CONTENT, **options))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(sample)


def _fetch(request: HttpRequest, pk: int, role: Role = Role.VIEWER) -> Sample:
    return access.fetch(
        request.user, Sample.objects.select_related("stage__product__program", "analysis"), pk, role
    )


def _judged_on(sample: Sample) -> list[RequirementResult]:
    return [each for each in product_requirements(sample.stage.product) if each["judged_sample"] == sample.pk]


def _values(sample: Sample) -> Any:
    if not sample.from_records:
        return sample.observations.order_by("value", "-failed", "pk")
    try:
        units = units_of(sample.stage, by_serial=sample.source == Source.BY_SERIAL)[0]
    except NoAnswerError:  # The result gives the reason.
        return []
    return sorted(units, key=lambda unit: (unit.value, not unit.failed))
