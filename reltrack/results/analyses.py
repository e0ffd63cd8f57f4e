"""The list of analyses. Each installed app's `analysis.py` adds its own, at start-up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.utils.safestring import SafeString

from reltrack.exports.table import Table
from reltrack.exports.tables import TABLES
from reltrack.programs import writes
from reltrack.programs.models import Product
from reltrack.results.recomputation import RECOMPUTATIONS, Recomputation


@dataclass(frozen=True)
class Section:
    """What a frozen report says of each product besides its assessment."""

    key: str
    content: Callable[[Product], Any]  # Stored results as JSON; empty if the product has none.
    render: Callable[[Any], SafeString]
    pending: Callable[[Any], bool]  # Whether a content that is not empty still awaits a task.
    request: Callable[[int], None] = lambda product_id: None  # For results that are computed on demand.


@dataclass(frozen=True)
class Analysis:
    label: str
    recomputation: Recomputation | None = None  # None if it computes only on demand.
    tab: str = ""  # Its page is the route "product-TAB".
    under: Literal["Problems", "Plan", "Analysis", "Data"] = "Analysis"  # The tab that holds that page.
    place: int = 5  # Among that tab's pages. The lowest opens the tab.
    overview: str = ""  # A template, to be shown on the product's Overview.
    tables: Sequence[Table] = ()
    section: Section | None = None


ANALYSES: list[Analysis] = []


def register(analysis: Analysis) -> None:
    ANALYSES.append(analysis)
    TABLES.extend(analysis.tables)
    if analysis.recomputation:
        RECOMPUTATIONS.append(analysis.recomputation)
        writes.REQUEST_RESULTS.append(analysis.recomputation.request_after)
