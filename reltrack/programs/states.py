"""What a figure that a process keeps in memory is checked against."""

from collections.abc import Hashable

from django.db.models import QuerySet

from reltrack.programs.models import Product


def states_of(products: QuerySet[Product]) -> dict[int, Hashable]:
    """The program's version is part of it, because deleting a program hides its products but revises none."""
    rows = products.values_list("pk", "revision", "revision_stamp", "program__version")
    return {row[0]: row for row in rows}
