from reltrack.api import serializers
from reltrack.api.records import RecordViewSet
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
