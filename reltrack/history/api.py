from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import generics, serializers

from reltrack.api.assessment import STATUSES
from reltrack.history.entries import entries, with_assessments
from reltrack.programs import access
from reltrack.programs.filters import IdFilter, SinceFilter
from reltrack.programs.models import Change


class ChangeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="change.pk")
    program = serializers.IntegerField(source="change.program_id")
    product = serializers.IntegerField(source="change.product_id", allow_null=True)
    revision = serializers.IntegerField(source="change.revision", allow_null=True)
    at = serializers.DateTimeField(source="change.at")
    actor = serializers.CharField(source="change.actor_name")
    action = serializers.CharField(source="change.action")
    subject_type = serializers.CharField(source="change.subject_type")
    subject_id = serializers.IntegerField(source="change.subject_id")
    subject_name = serializers.CharField(source="change.subject_name")
    changed = serializers.JSONField(source="change.fields", help_text="Field name to [before, after].")
    reason = serializers.CharField(source="change.reason", allow_blank=True)
    lower_limit_before = serializers.FloatField(source="limit_before", allow_null=True)
    lower_limit_after = serializers.FloatField(source="limit_after", allow_null=True)
    status_before = serializers.ChoiceField(STATUSES, allow_null=True)
    status_after = serializers.ChoiceField(STATUSES, allow_null=True)
    changes_assessed_together = serializers.IntegerField(help_text="0 until the recomputation lands.")


class ChangeFilter(filters.FilterSet):
    program = IdFilter()
    product = IdFilter()
    action = filters.CharFilter()
    changed_since = SinceFilter("at")


class ChangeList(generics.ListAPIView):
    """The history, newest first. Deletions show here."""

    queryset = Change.objects.all()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter

    def get_queryset(self) -> QuerySet[Change]:
        return with_assessments(access.visible(self.request.user, Change))

    def paginate_queryset(self, queryset: Any) -> Any:
        return entries(super().paginate_queryset(queryset) or [])
