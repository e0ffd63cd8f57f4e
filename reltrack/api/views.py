from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api import serializers
from reltrack.api.records import RecordViewSet
from reltrack.assessments.current import current_assessment
from reltrack.programs import filters
from reltrack.programs.models import Outcome, Product, Program, Stage


class ProgramViewSet(RecordViewSet):
    queryset = Program.objects.all()
    serializer_class = serializers.ProgramSerializer
    filterset_class = filters.ProgramFilter


class ProductViewSet(RecordViewSet):
    queryset = Product.objects.all()
    serializer_class = serializers.ProductSerializer
    filterset_class = filters.ProductFilter

    @action(detail=True)
    def assessment(self, request: Request, pk: str) -> Response:
        return Response(current_assessment(self.get_object()))


class StageViewSet(RecordViewSet):
    queryset = Stage.objects.all()
    serializer_class = serializers.StageSerializer
    filterset_class = filters.StageFilter


class OutcomeViewSet(RecordViewSet):
    queryset = Outcome.objects.select_related("stage")
    serializer_class = serializers.OutcomeSerializer
    filterset_class = filters.OutcomeFilter
