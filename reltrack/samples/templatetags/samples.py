from typing import Any

from django import template

from reltrack.formatting import entered
from reltrack.programs.models import Product
from reltrack.samples import charts, current, wording
from reltrack.samples.requirements import product_requirements
from reltrack.samples.series import series_of
from reltrack.samples.types import Answers

register = template.Library()

register.filter(entered)
register.filter(wording.shown_figures)
register.filter(charts.share)

_CENSORING = {
    "complete": "None",
    "type_2": "Stopped at a failure",
    "time": "Stopped at a set time",
    "random": "During the test",
    "inspection": "Failures found at inspections",
}


@register.simple_tag
def samples_across_stages(product: Product) -> dict[str, Any]:
    results = current.product_results(product)
    requirements = product_requirements(product) if results else []
    return {"series": series_of(results, requirements), "live": current.live_state(results, requirements)}


@register.filter
def model_name(result: Answers) -> str:
    return wording.model_name(result["model"], result["shape"])


@register.filter
def censoring_name(censoring: str) -> str:
    return _CENSORING[censoring]


@register.filter
def parameter_name(name: str, result: Answers) -> str:
    label = name.replace("_", " ").capitalize()
    if name == "shape":
        return label
    return (
        f"{label} (of ln {result['unit']})"
        if result["model"] == "lognormal"
        else f"{label} ({result['unit']})"
    )


@register.inclusion_tag("samples/kind.html")
def kind_badge(kind: str | None) -> dict[str, Any]:
    return {"kind": kind, "label": wording.KINDS.get(kind or "")}
