"""Every route is a GET, so that a read-only token can ask. Ask again while the status is `pending`."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.api.typed import serializer_of
from reltrack.assessments.tasks import recompute
from reltrack.comparisons import answers
from reltrack.comparisons.types import Comparisons
from reltrack.programs import access
from reltrack.programs.models import Product

_LARGEST_ID = 2**63 - 1
ComparisonsSerializer = serializer_of(Comparisons)


class TwoStagesSerializer(serializers.Serializer):
    stage = serializers.IntegerField(min_value=1, max_value=_LARGEST_ID)
    against = serializers.IntegerField(min_value=1, max_value=_LARGEST_ID, help_text="Another of its stages.")


class TwoProductsSerializer(serializers.Serializer):
    against = serializers.IntegerField(min_value=1, max_value=_LARGEST_ID, help_text="Another product.")


_RESPONSES = {
    200: ComparisonsSerializer,
    400: OpenApiResponse(OpenApiTypes.OBJECT, "These two cannot be compared."),
}


def _valid(query: serializers.Serializer) -> dict[str, Any]:
    query.is_valid(raise_exception=True)
    return query.validated_data


def _product(request: Request, pk: int) -> Product:
    return access.fetch(request.user, recompute.subjects(), pk)


class StageByStageView(APIView):
    @extend_schema(responses=ComparisonsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Each stage against the one before it that has results, the latest first."""
        return Response(answers.stage_by_stage(_product(request, pk)))


class TwoStagesView(APIView):
    @extend_schema(parameters=[TwoStagesSerializer], responses=_RESPONSES)
    def get(self, request: Request, pk: int) -> Response:
        """Any stage of the product against another."""
        product = _product(request, pk)
        return Response(answers.two_stages(product, **_valid(TwoStagesSerializer(data=request.query_params))))


class TwoProductsView(APIView):
    @extend_schema(parameters=[TwoProductsSerializer], responses=_RESPONSES)
    def get(self, request: Request, pk: int) -> Response:
        """The product's latest tested stage against another product's, at the higher of their confidences."""
        product = _product(request, pk)
        query = _valid(TwoProductsSerializer(data=request.query_params))
        return Response(answers.two_products(request.user, product, **query))
