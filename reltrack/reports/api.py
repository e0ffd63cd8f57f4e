from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets

from reltrack.api.records import VisibleRelation
from reltrack.programs import access
from reltrack.programs.filters import IdFilter
from reltrack.reports.freezing import freeze
from reltrack.reports.models import Report


class ReportListSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRelation

    class Meta:
        model = Report
        fields = ["id", "program", "product", "name", "note", "frozen_by", "frozen_at", "software_version"]


class ReportSerializer(ReportListSerializer):
    class Meta(ReportListSerializer.Meta):
        fields = [*ReportListSerializer.Meta.fields, "content"]

    def create(self, validated_data: dict[str, Any]) -> Report:
        program, product = validated_data.pop("program"), validated_data.pop("product", None)
        if product and product.program_id != program.pk:
            raise serializers.ValidationError({"product": ["This product belongs to another program."]})
        return freeze(self.context["request"].user, product or program, **validated_data)


class ReportFilter(filters.FilterSet):
    program = IdFilter()
    product = IdFilter()


class ReportViewSet(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Frozen reports. Posting one freezes the product, or without one the whole program, as it is now."""

    queryset = Report.objects.defer("html")
    lookup_value_regex = "[0-9]{1,18}"
    filterset_class = ReportFilter

    def get_queryset(self) -> QuerySet[Report]:
        reports = access.visible(self.request.user, super().get_queryset())
        return reports.defer("content") if self.action == "list" else reports

    def get_serializer_class(self) -> type[serializers.ModelSerializer]:
        return ReportListSerializer if self.action == "list" else ReportSerializer
