"""Samples in a frozen report."""

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.programs.models import Product
from reltrack.samples.charts import probability_chart
from reltrack.samples.current import product_results
from reltrack.samples.models import Analysis
from reltrack.samples.series import series_of
from reltrack.samples.types import Plotted, RequirementResult


def content(product: Product) -> list[Plotted]:
    results = product_results(product)
    plots = dict(
        Analysis.objects.filter(sample__in=[each["id"] for each in results]).values_list(
            "sample", "details__plot"
        )
    )
    return [{**result, "plot": plots.get(result["id"])} for result in results]


def render(results: list[Plotted]) -> SafeString:
    """Every sample's answers, with the plot of each series' latest stage."""
    by_id = {result["id"]: result for result in results}
    parts = [(series, probability_chart(by_id[series.latest["id"]])) for series in series_of(results)]
    return render_to_string("samples/report.html", {"parts": parts, "frozen": True})


def render_requirements(results: list[RequirementResult]) -> SafeString:
    return render_to_string("samples/requirements.html", {"requirements": results, "frozen": True})
