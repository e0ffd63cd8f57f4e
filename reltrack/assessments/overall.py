"""The status of a product as a whole, when analyses give it requirements besides that on its growth."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from reltrack.assessments.result import AssessmentResult, Status
from reltrack.assessments.status import WORST_FIRST
from reltrack.programs.models import Product

Further = Mapping[int, Sequence[Mapping[str, Any]]]  # By product id, results that have `status` and `stale`.

FURTHER_REQUIREMENTS: list[Callable[[QuerySet[Product]], Further]] = []


def overall_status_among(products: QuerySet[Product]) -> Callable[[int, AssessmentResult], Status | None]:
    """The function that this returns gives the worst, or None while a further requirement is stale."""
    found = [read(products) for read in FURTHER_REQUIREMENTS]

    def overall(product_id: int, result: AssessmentResult) -> Status | None:
        further = [each for by_product in found for each in by_product.get(product_id, ())]
        if any(each["stale"] for each in further):
            return None
        own = [result["status"]] * (result["requirement"] is not None or not further)
        return min([*own, *(each["status"] for each in further)], key=WORST_FIRST.index)

    return overall
