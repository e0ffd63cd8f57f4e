from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.problems.pareto import pareto_of
from reltrack.programs import access
from reltrack.programs.models import Product


class FailureModeSerializer(serializers.Serializer):
    name = serializers.CharField(allow_blank=True, help_text="Empty where no mode was recorded.")
    failures = serializers.IntegerField()
    by_stage = serializers.ListField(child=serializers.IntegerField(), help_text="In the order of `stages`.")
    cumulative_share = serializers.FloatField()


class ParetoSerializer(serializers.Serializer):
    summary = serializers.CharField()
    stages = serializers.ListField(child=serializers.CharField())
    modes = FailureModeSerializer(many=True)


class FailureModesView(APIView):
    @extend_schema(responses=ParetoSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Failures by mode and stage, the commonest mode first."""
        return Response(ParetoSerializer(pareto_of(access.fetch(request.user, Product, pk))).data)
