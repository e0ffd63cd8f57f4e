"""Samples in a frozen report."""

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.programs.models import Product
from reltrack.samples.charts import probability_chart
from reltrack.samples.current import Result, product_results
from reltrack.samples.models import Analysis
from reltrack.samples.series import series_of


def content(product: Product) -> list[Result]:
    if results := product_results(product):
        details = dict(
            Analysis.objects.filter(sample__stage__product=product).values_list("sample", "details")
        )
        for result in results:
            result["plot"] = details.get(result["id"], {}).get("plot")
    return results


def render(results: list[Result]) -> SafeString:
    """Every sample's answers, with the plot of each series' latest stage."""
    parts = [(series, probability_chart(series.latest)) for series in series_of(results)]
    return render_to_string("samples/report.html", {"parts": parts, "frozen": True})
