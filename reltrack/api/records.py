"""Base classes that put a type of record behind the one access check and the one write path."""

from functools import lru_cache
from typing import Any, ClassVar

from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import serializers, viewsets

from reltrack.api.ordering import StableOrdering
from reltrack.programs import access, writes
from reltrack.programs.models import Tracked

BOOKKEEPING = ["version", "created_at", "updated_at"]


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    """Another program's id gets the same answer as one that does not exist."""

    def get_queryset(self) -> QuerySet:
        related: Any = super().get_queryset()
        return access.visible(self.context["request"].user, related)

    def to_internal_value(self, data: Any) -> Any:
        # Django would read 1.5 as 1.
        if not (type(data) is int or (isinstance(data, str) and data.isascii() and data.isdigit())):
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class StrictSerializer(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        # A misspelt `confidence` or `failed` must not fall back to the default unnoticed.
        if hasattr(data, "keys") and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({name: ["There is no such field."] for name in unknown})
        return super().to_internal_value(data)


class RecordSerializer(StrictSerializer, serializers.ModelSerializer):
    """Parses only. The rules are applied by the write path."""

    serializer_related_field = VisibleRelation
    version = serializers.IntegerField(
        required=False,
        help_text="Send it back with a change to get 409, not an overwrite, if the record has changed.",
    )

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(
        self, names: Any, declared: Any, extra: Any
    ) -> tuple[Any, dict[str, Any]]:
        return extra, {}

    def create(self, validated_data: dict[str, Any]) -> Tracked:
        validated_data.pop("version", None)
        return writes.create(self.context["request"].user, self.Meta.model, validated_data)

    def update(self, instance: Tracked, validated_data: dict[str, Any]) -> Tracked:
        version = validated_data.pop("version", None)
        return writes.update(self.context["request"].user, instance, validated_data, version=version)


class GivenFilters(DjangoFilterBackend):
    """Builds only the filters that a request names. Building them all takes longer than the query."""

    def get_filterset(self, request: Any, queryset: QuerySet, view: Any) -> Any:
        whole = self.get_filterset_class(view, queryset)
        given = whole and _narrowed(
            whole, tuple(name for name in whole.base_filters if name in request.query_params)
        )
        return given and given(**self.get_filterset_kwargs(request, queryset, view))


@lru_cache(maxsize=200)
def _narrowed(filterset: Any, names: tuple[str, ...]) -> Any:
    narrowed: Any = type(filterset.__name__, (filterset,), {})
    narrowed.base_filters = {name: filterset.base_filters[name] for name in names}
    return narrowed


class RecordViewSet(viewsets.ModelViewSet):
    lookup_value_regex: ClassVar[str] = "[0-9]{1,18}"
    filter_backends = [GivenFilters, StableOrdering]
    ordering_fields: ClassVar[list[str]] = []  # Besides the id and the times of creation and change.

    def get_queryset(self) -> QuerySet:
        return access.visible(self.request.user, super().get_queryset())

    def perform_destroy(self, instance: Tracked) -> None:
        writes.delete(self.request.user, instance)
