"""What a report says of each product besides its assessment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from reltrack.growth_models import display as growth_models
from reltrack.programs.models import Product


@dataclass(frozen=True)
class Section:
    key: str
    content: Callable[[Product], Any]  # Stored results as JSON; empty if the product has none.
    render: Callable[[Any], SafeString]
    pending: Callable[[Any], bool] = lambda content: False  # Whether the content still awaits a task.


SECTIONS: list[Section] = [
    Section(
        "growth_model",
        growth_models.report_content,
        growth_models.render_report,
        growth_models.report_is_pending,
    ),
]
