from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api import serializers
from reltrack.api.assessment import AssessmentSerializer
from reltrack.api.records import RecordViewSet
from reltrack.assessments.current import current_assessment
from reltrack.programs import filters
from reltrack.programs.models import Outcome, Product, Program, Stage


class ProgramViewSet(RecordViewSet):
    """Groups of products. Whoever creates one is its first manager."""

    queryset = Program.objects.all()
    serializer_class = serializers.ProgramSerializer
    filterset_class = filters.ProgramFilter
    ordering_fields = ["name"]


class ProductViewSet(RecordViewSet):
    """Designs under development, each with its requirement and limit method."""

    queryset = Product.objects.all()
    serializer_class = serializers.ProductSerializer
    filterset_class = filters.ProductFilter
    ordering_fields = ["name", "kind", "requirement"]

    @extend_schema(responses=AssessmentSerializer)
    @action(detail=True)
    def assessment(self, request: Request, pk: str) -> Response:
        """The stored result. After a write it is `stale` until the recomputation lands."""
        return Response(current_assessment(self.get_object()))


class StageViewSet(RecordViewSet):
    """The configurations of a product, oldest first."""

    queryset = Stage.objects.all()
    serializer_class = serializers.StageSerializer
    filterset_class = filters.StageFilter
    ordering_fields = ["name", "position", "start_date", "end_date"]


class OutcomeViewSet(RecordViewSet):
    """Test records: trials and failures, or time and failures."""

    queryset = Outcome.objects.select_related("stage")
    serializer_class = serializers.OutcomeSerializer
    filterset_class = filters.OutcomeFilter
    ordering_fields = ["date", "trials", "time", "failures", "lab", "serial", "record_id", "failure_mode"]
