from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api.records import BOOKKEEPING, RecordSerializer, RecordViewSet, StrictSerializer
from reltrack.api.typed import serializer_of
from reltrack.programs import access
from reltrack.systems.current import standing
from reltrack.systems.filters import SystemFilter
from reltrack.systems.models import MAX_PARTS, System
from reltrack.systems.result import SystemStanding


class SystemPartSerializer(StrictSerializer):
    product = serializers.IntegerField(help_text="One of the same program's.")
    quantity = serializers.IntegerField(default=1)

    def validate(self, part: dict[str, int]) -> dict[str, int]:
        # A PATCH neither requires fields nor fills in defaults, but it replaces the whole list.
        if "product" not in part:
            raise serializers.ValidationError({"product": "This field is required."})
        return {"product": part["product"], "quantity": part.get("quantity", 1)}


class SystemSerializer(RecordSerializer):
    parts = serializers.ListField(child=SystemPartSerializer(), max_length=MAX_PARTS)

    class Meta:
        model = System
        fields = [
            *["id", "program", "name", "description", "kind", "requirement", "confidence"],
            *["mission_time", "time_unit", "parts", *BOOKKEEPING],
        ]


class SystemViewSet(RecordViewSet):
    """Products that must all work, each in some quantity."""

    queryset = System.objects.all()
    serializer_class = SystemSerializer
    filterset_class = SystemFilter
    ordering_fields = ["name", "kind", "requirement"]

    @extend_schema(responses=serializer_of(SystemStanding))
    @action(detail=True)
    def assessment(self, request: Request, pk: str) -> Response:
        """The stored result. After a change to the system or any part, it is `stale` until the new one lands."""
        return Response(standing(access.fetch(request.user, System, int(pk))))
