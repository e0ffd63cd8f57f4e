"""What a figure that a process keeps in memory is checked against."""

from collections.abc import Hashable

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from reltrack.programs.models import Product


def states_of(products: QuerySet[Product]) -> dict[int, Hashable]:
    """A revision alone will not do: a restored backup gives it out again, and deleting a program raises none."""
    since = Coalesce("assessment__computed_at", "created_at")
    return {row[0]: row for row in products.values_list("pk", "revision", "program__version", since)}
