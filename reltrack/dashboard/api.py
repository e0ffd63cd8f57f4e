from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.api.assessment import STATUSES, VERDICTS
from reltrack.dashboard import standing
from reltrack.growth_models.wording import TRENDS
from reltrack.programs import access
from reltrack.programs.choices import Kind
from reltrack.programs.models import Program


class ProgressPointSerializer(serializers.Serializer):
    date = serializers.DateField()
    stage = serializers.CharField()
    progress = serializers.FloatField(
        allow_null=True, help_text="1 where the requirement is just demonstrated."
    )
    planned = serializers.FloatField(allow_null=True)


class StandingSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    stale = serializers.BooleanField()
    kind = serializers.ChoiceField(Kind.choices, source="result.kind")
    status = serializers.ChoiceField(STATUSES, source="result.status")
    next_step = serializers.CharField(source="result.next_step", allow_null=True)
    headline_lower_limit = serializers.FloatField(
        source="result.headline.lower_limit", allow_null=True, help_text="The limit that `status` rests on."
    )
    verdict = serializers.ChoiceField(VERDICTS, source="result.verdict")
    provisional = serializers.BooleanField(source="result.provisional")
    requirement = serializers.FloatField(source="result.requirement", allow_null=True)
    lower_limit = serializers.FloatField(source="result.lower_limit", allow_null=True)
    margin = serializers.FloatField(allow_null=True, help_text="The lower limit less the requirement.")
    trend = serializers.ChoiceField(
        ["rising", "level", "worse"],
        source="result.trend",
        allow_null=True,
        help_text="Of the estimate, since the stage before. Only `worse` is a tested finding.",
    )
    growth = serializers.ChoiceField(
        list(TRENDS), allow_null=True, help_text="The growth model's finding. Null without a model that fits."
    )
    last_data = serializers.DateField(source="result.last_data", allow_null=True)
    concerns = serializers.ListField(child=serializers.ChoiceField(list(standing.CONCERNS)))
    progress = ProgressPointSerializer(source="points", many=True)


class DashboardSerializer(serializers.Serializer):
    summary = serializers.CharField()
    products = StandingSerializer(many=True)


class DashboardView(APIView):
    @extend_schema(responses=DashboardSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Where each product stands, those that need attention first."""
        rows = standing.standings(access.fetch(request.user, Program, pk))
        return Response(DashboardSerializer({"summary": standing.summary(rows), "products": rows}).data)
