"""The recomputation that follows every write. It has a queue of its own, so that no analysis delays a verdict."""

from datetime import datetime
from typing import Any

from reltrack.assessments.compute import assess
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.models import Assessment
from reltrack.assessments.totals import settings_of, totals_of
from reltrack.programs.models import Product
from reltrack.results.models import StoredResult
from reltrack.results.recomputation import Recomputation

Totals = tuple[list[StageTotals], datetime | None]


class Assessing(Recomputation[Product, Totals]):
    model, stored_as = Product, "assessment"

    def read(self, product: Product) -> Totals:
        return totals_of(product)

    def compute(self, product: Product, totals: Totals) -> Assessment:
        stages, last_data_at = totals
        return Assessment(
            product=product, result=assess(settings_of(product), stages), last_data_at=last_data_at
        )

    def store(self, row: StoredResult) -> None:
        store(row)

    def save(self, row: Any, previous: StoredResult | None) -> None:
        row.save()  # Beside the earlier ones.
        Product.with_deleted.filter(pk=row.product_id).update(assessment=row)


recompute = Assessing("reltrack.assessments.tasks.recompute", queue="assessments")


def store(assessment: StoredResult) -> None:
    """Every assessment passes here, which is where the fault tests stop a process."""
    Recomputation.store(recompute, assessment)
