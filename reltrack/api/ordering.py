from typing import Any

from django.db.models import F, QuerySet
from rest_framework import exceptions, filters
from rest_framework.request import Request


class StableOrdering(filters.BaseFilterBackend):
    """`?ordering=-date,lab`. Blanks come last and the id breaks ties, so pages never share or skip a row."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        terms = [term.strip() for term in request.query_params.get("ordering", "").split(",") if term.strip()]
        if not terms:
            return queryset
        if not {term.removeprefix("-") for term in terms}.issubset(_fields(view)):
            raise exceptions.ValidationError({"ordering": [f"Choose from {', '.join(_fields(view))}."]})
        order = [
            F(term[1:]).desc(nulls_last=True) if term[0] == "-" else F(term).asc(nulls_last=True)
            for term in dict.fromkeys(terms)
        ]
        return queryset.order_by(*order, "pk")

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        terms = [sign + name for name in _fields(view) for sign in ("", "-")]
        return [
            {
                "name": "ordering",
                "in": "query",
                "description": "Fields to sort by. A minus sign sorts downwards.",
                "schema": {"type": "array", "items": {"type": "string", "enum": terms}},
                "style": "form",
                "explode": False,
            }
        ]


def _fields(view: Any) -> list[str]:
    return ["id", *view.ordering_fields, "created_at", "updated_at"]
