from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework.fields import CharField
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api import outcome_list, serializers
from reltrack.api.records import RecordViewSet
from reltrack.programs import access, filters
from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.programs.uses import uses_of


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

    @extend_schema(responses={204: None, 200: inline_serializer("DeletedInUse", {"detail": CharField()})})
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """It can be restored. If systems use it as a part, the answer is 200 and names them."""
        self.perform_destroy(product := self.get_object())
        return Response({"detail": uses}) if (uses := uses_of(product)) else Response(status=204)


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

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        rows: Any = self.filter_queryset(self.get_queryset()).values_list(*outcome_list.COLUMNS)
        query, products = request.query_params, None
        if query.keys() <= {"program", "page", "page_size"}:
            products = filters.ProductFilter(query, access.visible(request.user, Product)).qs
        if "ordering" not in query:
            rows = outcome_list.RecordsById(rows, products)
        page: Any = self.paginate_queryset(rows)
        return self.get_paginated_response(outcome_list.listed(page))
