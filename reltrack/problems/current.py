"""What other parts ask about problems. Each function takes many products, and makes one query."""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from reltrack.problems.models import TO_DO, UNMERGED, Problem, Review
from reltrack.problems.types import Summary
from reltrack.programs.models import Product


class CurrentSummary(Summary):
    stale: bool


def summaries(products: Iterable[Product]) -> dict[int, CurrentSummary]:
    """By product id. Before its first review, a product's is empty and stale."""
    revisions = {product.pk: product.revision for product in products}
    answers = {pk: CurrentSummary(main_cause="", best_fix="", returned=[], stale=True) for pk in revisions}
    reviews = Review.objects.filter(product__in=revisions)
    for pk, revision, summary in reviews.values_list("product", "revision", "summary"):
        answers[pk] = summary | {"stale": revision < revisions[pk]}
    return answers


def problems_of(products: Iterable[Product]) -> QuerySet[Problem]:
    """Without merged spellings. Those that fail most in the latest stage come first."""
    problems = Problem.objects.filter(UNMERGED, product__in=products)
    return problems.select_related("product", "owner", "fixed_in").order_by(
        "-latest_failures", "-failures", "key"
    )


def with_staleness(problems: QuerySet[Problem]) -> QuerySet[Problem]:
    """Sets `stale` in the query that reads the figures, so that both are of one moment."""
    fresh = Review.objects.filter(product=OuterRef("product"), revision__gte=OuterRef("product__revision"))
    return problems.annotate(stale=~Exists(fresh))  # type: ignore[no-redef]


def first_seen_since(products: Iterable[Product], moment: datetime) -> QuerySet[Problem]:
    return problems_of(products).filter(first_seen_at__gt=moment)


def returned_since(products: Iterable[Product], moment: datetime) -> QuerySet[Problem]:
    return problems_of(products).filter(returned_at__gt=moment)


def overdue(products: Iterable[Product]) -> QuerySet[Problem]:
    return problems_of(products).filter(is_overdue()).order_by("due", "pk")


def is_overdue() -> Q:
    return UNMERGED & Q(status__in=TO_DO, due__lt=timezone.localdate())
