"""Samples, their values and their results in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api.records import RecordViewSet
from reltrack.database import snapshot
from reltrack.samples import filters, serializers
from reltrack.samples.current import full_result
from reltrack.samples.models import Observation, Sample


class SampleViewSet(RecordViewSet):
    """Life, strength, stress and repair-time samples. A lab may create one; a manager says how it is judged."""

    queryset = Sample.objects.select_related("stage__product")
    serializer_class = serializers.SampleSerializer
    filterset_class = filters.SampleFilter
    ordering_fields = ["name", "purpose"]

    @extend_schema(responses=serializers.SampleResultSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The stored answers, probability plot and models. After a write it is `stale` for a moment."""
        with snapshot():
            return Response(serializers.SampleResultSerializer(full_result(self.get_object())).data)


class ObservationViewSet(RecordViewSet):
    """The values of samples, one row at a time."""

    queryset = Observation.objects.all()
    serializer_class = serializers.ObservationSerializer
    filterset_class = filters.ObservationFilter
    ordering_fields = ["value", "count", "serial"]
