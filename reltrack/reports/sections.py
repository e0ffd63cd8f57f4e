"""What a report says of each product besides its assessment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from reltrack.comparisons import stage_by_stage
from reltrack.comparisons.display import render_for_report
from reltrack.growth_models import display as growth_models
from reltrack.programs.models import Product
from reltrack.samples import current as sample_results
from reltrack.samples import report as samples


@dataclass(frozen=True)
class Section:
    key: str
    content: Callable[[Product], Any]  # Stored results as JSON; empty if the product has none.
    render: Callable[[Any], SafeString]
    pending: Callable[[Any], bool] = lambda content: False  # Whether the content still awaits a task.
    request: Callable[[int], None] = lambda product_id: None  # For results that are computed on demand.


SECTIONS: list[Section] = [
    Section(
        "comparisons",
        stage_by_stage.stage_comparisons,
        render_for_report,
        stage_by_stage.is_pending,
        stage_by_stage.request_for,
    ),
    Section(
        "growth_model",
        growth_models.report_content,
        growth_models.render_report,
        growth_models.report_is_pending,
    ),
    Section("samples", samples.content, samples.render, sample_results.is_pending),
]
