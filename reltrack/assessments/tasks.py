"""The recomputation that follows every write. It has a queue of its own, so that no analysis delays a verdict."""

from typing import Any

from reltrack.assessments import tally
from reltrack.assessments.compute import assess
from reltrack.assessments.models import Assessment
from reltrack.assessments.totals import Totals, settings_of, totals_and_sums
from reltrack.programs.models import Product
from reltrack.results.models import StoredResult
from reltrack.results.recomputation import Recomputation

Inputs = tuple[Totals, dict[int, tally.Sums]]


class Assessing(Recomputation[Product, Inputs]):
    model, stored_as = Product, "assessment"
    starts_at_once = True

    def read(self, product: Product) -> Inputs:
        return totals_and_sums(product)

    def compute(self, product: Product, inputs: Inputs) -> Assessment:
        (stages, last_data_at), sums = inputs
        result = assess(settings_of(product), stages)
        assessment = Assessment(product=product, result=result, last_data_at=last_data_at)
        assessment.sums = sums
        return assessment

    def store(self, row: StoredResult) -> None:
        store(row)

    def save(self, row: Any, previous: StoredResult | None) -> None:
        row.save()  # Beside the earlier ones.
        Product.with_deleted.filter(pk=row.product_id).update(assessment=row)
        if row.sums is not None:
            tally.keep(row.product_id, row.revision, row.sums)


recompute = Assessing("reltrack.assessments.tasks.recompute", queue="assessments")


def store(assessment: StoredResult) -> None:
    """Every assessment passes here, which is where the fault tests stop a process."""
    Recomputation.store(recompute, assessment)
