"""The status of a product as a whole, when analyses give it requirements besides that on its growth."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from reltrack.assessments.digest import Digest
from reltrack.assessments.result import AssessmentResult, Status
from reltrack.assessments.status import WORST_FIRST
from reltrack.programs.models import Product

Further = Mapping[int, Sequence[Mapping[str, Any]]]  # By product id, results that have `status` and `stale`.

FURTHER_REQUIREMENTS: list[Callable[[QuerySet[Product]], Further]] = []


def leading(result: AssessmentResult | Digest, further: Sequence[Status]) -> int | None:
    """The place of the further requirement that sets the status: the worst. None if the product's own does."""
    statuses: dict[int | None, Status] = {} if result["requirement"] is None else {None: result["status"]}
    statuses.update(enumerate(further))
    return min(statuses, key=lambda place: WORST_FIRST.index(statuses[place]), default=None)


def overall_status_among(products: QuerySet[Product]) -> Callable[[int, AssessmentResult], Status | None]:
    """The function that this returns gives the worst, or None while a further requirement is stale."""
    found = [read(products) for read in FURTHER_REQUIREMENTS]

    def overall(product_id: int, result: AssessmentResult) -> Status | None:
        further = [each for by_product in found for each in by_product.get(product_id, ())]
        if any(each["stale"] for each in further):
            return None
        place = leading(result, [each["status"] for each in further])
        return result["status"] if place is None else further[place]["status"]

    return overall
