"""Each stage against the one before it that has results."""

from itertools import pairwise
from typing import cast

from reltrack.comparisons import cache
from reltrack.comparisons.pairs import Pair, confidence_of, sides_of
from reltrack.comparisons.results import comparisons_of
from reltrack.comparisons.types import Listed
from reltrack.programs.models import Product

# This bounds what one request or recomputation can queue. Older stages are compared on request.
MOST_COMPARISONS = 30


def request_for(product_id: int) -> None:
    """Queue what the product's stored assessment needs. It writes nothing if all is stored or queued."""
    if product := Product.objects.select_related("assessment").filter(pk=product_id).first():
        cache.request_instead(product.pk, _pairs(product)[:MOST_COMPARISONS])


def stage_comparisons(product: Product) -> Listed:
    """As JSON, the latest first; empty with fewer than two tested stages. Only reads."""
    pairs = _pairs(product)
    if not pairs:
        return cast(Listed, {})  # As frozen reports have it.
    shown = pairs[:MOST_COMPARISONS]
    return {"comparisons": comparisons_of(shown), "omitted": len(pairs) - len(shown)}


def is_pending(content: Listed) -> bool:
    return any(comparison["status"] == "pending" for comparison in content.get("comparisons", ()))


def _pairs(product: Product) -> list[Pair]:
    confidence = confidence_of(product)
    return [Pair(later, earlier, confidence) for later, earlier in pairwise(reversed(sides_of(product)))]
