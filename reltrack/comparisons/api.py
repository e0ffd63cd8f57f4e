"""Every route is a GET, so that a read-only token can ask. Ask again while the status is `pending`."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.comparisons import answers
from reltrack.programs import access
from reltrack.programs.models import Product

_LARGEST_ID = 2**63 - 1


class ComparedStageSerializer(serializers.Serializer):
    product_id = serializers.IntegerField()
    product = serializers.CharField()
    stage_id = serializers.IntegerField()
    stage = serializers.CharField()
    what_changed = serializers.CharField(allow_blank=True)
    closed = serializers.BooleanField()
    failures = serializers.IntegerField()
    trials = serializers.IntegerField(allow_null=True)
    time = serializers.FloatField(allow_null=True)
    time_unit = serializers.CharField(allow_null=True)
    observed = serializers.FloatField(allow_null=True, help_text="Its own reliability or MTBF.")


class ComparisonSerializer(serializers.Serializer):
    status = serializers.CharField(help_text="One of: ready, pending, failed.")
    summary = serializers.CharField()
    error = serializers.CharField(allow_null=True)
    finding = serializers.ChoiceField(["better", "worse", "cannot_tell"], allow_null=True)
    provisional = serializers.BooleanField(help_text="One of the stages is still open.")
    measure = serializers.ChoiceField(
        ["reliability_difference", "mtbf_ratio"], help_text="`subject` less, or divided by, `against`."
    )
    method = serializers.CharField(allow_null=True, help_text="One of: fan, melded, conditional.")
    confidence = serializers.FloatField(help_text="Of each limit alone. Both hold with 2 × confidence − 1.")
    observed = serializers.FloatField(allow_null=True)
    lower_limit = serializers.FloatField(allow_null=True)
    upper_limit = serializers.FloatField(allow_null=True, help_text="Also null for an unbounded ratio.")
    subject = ComparedStageSerializer()
    against = ComparedStageSerializer()


class ComparisonsSerializer(serializers.Serializer):
    status = serializers.CharField(
        help_text=f"One of: {', '.join(answers.STATUSES)}. Ask again while it is pending."
    )
    summary = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())
    comparisons = ComparisonSerializer(many=True)
    omitted = serializers.IntegerField(help_text="Older comparisons, which can be asked for one at a time.")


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
    return access.fetch(request.user, Product.objects.select_related("assessment"), pk)


class StageByStageView(APIView):
    @extend_schema(responses=ComparisonsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Each stage against the one before it that has results, the latest first."""
        return Response(ComparisonsSerializer(answers.stage_by_stage(_product(request, pk))).data)


class TwoStagesView(APIView):
    @extend_schema(parameters=[TwoStagesSerializer], responses=_RESPONSES)
    def get(self, request: Request, pk: int) -> Response:
        """Any stage of the product against another."""
        product = _product(request, pk)
        answer = answers.two_stages(product, **_valid(TwoStagesSerializer(data=request.query_params)))
        return Response(ComparisonsSerializer(answer).data)


class TwoProductsView(APIView):
    @extend_schema(parameters=[TwoProductsSerializer], responses=_RESPONSES)
    def get(self, request: Request, pk: int) -> Response:
        """The product's latest tested stage against another product's, at the higher of their confidences."""
        product = _product(request, pk)
        query = _valid(TwoProductsSerializer(data=request.query_params))
        return Response(ComparisonsSerializer(answers.two_products(request.user, product, **query)).data)
