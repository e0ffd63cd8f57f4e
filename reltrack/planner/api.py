from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.database import snapshot
from reltrack.planner import allowance, chances, classical, recommendation, writing
from reltrack.programs import access
from reltrack.programs.choices import Method, Role
from reltrack.programs.models import Product
from reltrack.programs.size_history import Timing

_REFUSED = OpenApiResponse(OpenApiTypes.OBJECT, "A figure is not valid, or is past the planner's limits.")


def _status(values: tuple[str, ...]) -> serializers.CharField:
    return serializers.CharField(help_text=f"One of: {', '.join(values)}. `summary` says it in words.")


class PlanQuerySerializer(serializers.Serializer):
    size = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        max_length=chances.MOST_STAGES,
        help_text="Trials or test time, once for each stage, oldest first. Left out, the stages' plans are used.",
    )
    assumed_value = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        max_length=chances.MOST_STAGES,
        help_text="The true reliability or MTBF, once for each `size`.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        sizes, values = attrs.get("size", []), attrs.get("assumed_value", [])
        if len(sizes) != len(values):
            message = f"Give one for each size: there are {len(values)} for {len(sizes)}."
            raise serializers.ValidationError({"assumed_value": message})
        plan = [chances.PlannedStage(*figures) for figures in zip(sizes, values, strict=True)]
        names = {"planned_size": "size", "planned_value": "assumed_value"}
        for number, stage in enumerate(plan, start=1):
            if errors := chances.figure_errors(self.context["product"], stage.size, stage.assumed_value):
                raise serializers.ValidationError(
                    {names[figure]: f"Stage {number}: {messages[0]}" for figure, messages in errors.items()}
                )
        return {"plan": plan}


class PlannedStageSerializer(serializers.Serializer):
    size = serializers.FloatField()
    assumed_value = serializers.FloatField()


class ChanceByMethodSerializer(serializers.Serializer):
    lexicographic = serializers.FloatField()
    adaptive = serializers.FloatField()
    classical = serializers.FloatField()


class ChancePointSerializer(serializers.Serializer):
    value = serializers.FloatField(help_text="The last stage's true reliability or MTBF.")
    chance = ChanceByMethodSerializer()
    growth_holds = serializers.BooleanField(help_text="Where false, only the classical limit is valid.")


class ChancesSerializer(serializers.Serializer):
    status = _status(chances.STATUSES)
    summary = serializers.CharField()
    stages = PlannedStageSerializer(many=True)
    chance = ChanceByMethodSerializer(allow_null=True, help_text="At the assumed values.")
    curve = ChancePointSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class AllowanceSerializer(serializers.Serializer):
    status = _status(allowance.STATUSES)
    summary = serializers.CharField()
    stage_id = serializers.IntegerField(allow_null=True)
    stage = serializers.CharField(allow_null=True)
    planned_size = serializers.FloatField(allow_null=True)
    tested = serializers.FloatField(allow_null=True, help_text="The stage's trials or time so far.")
    failures = serializers.IntegerField(allow_null=True, help_text="The stage's failures so far.")
    method = serializers.ChoiceField(
        Method.choices,
        allow_null=True,
        help_text="The product's, or classical where the size was changed after results arrived.",
    )
    size_timing = serializers.ChoiceField([timing.value for timing in Timing], allow_null=True)
    affordable_failures = serializers.IntegerField(
        allow_null=True,
        help_text="In the whole stage. Null with status `ready`: not even a run without failure demonstrates.",
    )
    classical_affordable_failures = serializers.IntegerField(allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())


class ClassicalQuerySerializer(serializers.Serializer):
    assumed_value = serializers.FloatField(
        required=False,
        help_text="The true reliability or MTBF for the producer's risk. Left out, the last planned value.",
    )
    max_failures = serializers.IntegerField(
        min_value=0, max_value=classical.MOST_FAILURES, default=classical.USUAL_FAILURES
    )


class ClassicalPlanSerializer(serializers.Serializer):
    allowed_failures = serializers.IntegerField()
    size = serializers.FloatField(help_text="Trials, or test time rounded up.")
    consumer_risk = serializers.FloatField(help_text="Of passing a product that is just at the requirement.")
    producer_risk = serializers.FloatField(allow_null=True, help_text="Of failing one at `assumed_value`.")


class ClassicalPlansSerializer(serializers.Serializer):
    status = _status(classical.STATUSES)
    summary = serializers.CharField()
    condition = serializers.CharField()
    assumed_value = serializers.FloatField(allow_null=True)
    plans = ClassicalPlanSerializer(many=True)


class RecommendationQuerySerializer(serializers.Serializer):
    hoped_value = serializers.FloatField(
        required=False,
        help_text="The true reliability or MTBF. Left out, the last planned value, or else a third of the "
        "required failure rate.",
    )
    stage = serializers.CharField(
        required=False,
        help_text="An open stage's id, or `new`. Left out, the stage that is next to be tested.",
    )


class WritePlanSerializer(RecommendationQuerySerializer):
    name = serializers.CharField(required=False, help_text="Needed for a new stage.")


class RecommendedPlanSerializer(serializers.Serializer):
    sequential = serializers.BooleanField()
    allowed_failures = serializers.IntegerField()
    shortest_size = serializers.FloatField(help_text="Further trials or time that pass without a failure.")
    expected_size = serializers.FloatField(help_text="The mean, at `hoped_value`.")
    longest_size = serializers.FloatField()
    chance = serializers.FloatField(help_text="Of passing, at `hoped_value`. Exact, not simulated.")


class RecommendationSerializer(serializers.Serializer):
    status = _status(recommendation.STATUSES)
    summary = serializers.CharField()
    hoped_value = serializers.FloatField(allow_null=True)
    stage_id = serializers.IntegerField(
        allow_null=True, help_text="Null for a stage that is yet to be added."
    )
    stage = serializers.CharField(allow_null=True)
    plan = RecommendedPlanSerializer(allow_null=True, help_text="By the product's own way of testing.")
    alternative = RecommendedPlanSerializer(
        allow_null=True, help_text="The other way, for a stage on its own."
    )
    planned_size = serializers.FloatField(allow_null=True, help_text="What POST gives the stage.")
    new_baseline = serializers.BooleanField(help_text="The stage has yet to start one. POST sees to it.")
    written = serializers.BooleanField(help_text="The stage has this plan already.")
    spare = serializers.BooleanField(help_text="The next step does not call for this new stage.")
    notes = serializers.ListField(child=serializers.CharField())


class RecommendationView(APIView):
    @extend_schema(
        parameters=[RecommendationQuerySerializer], responses={200: RecommendationSerializer, 400: _REFUSED}
    )
    def get(self, request: Request, pk: int) -> Response:
        """The shortest test that a product as good as hoped passes four times in five."""
        with snapshot():
            product = access.fetch(request.user, Product, pk)
            query = RecommendationQuerySerializer(data=request.query_params)
            query.is_valid(raise_exception=True)
            answer = recommendation.recommend(product, **query.validated_data)
        return Response(RecommendationSerializer(answer).data)

    @extend_schema(request=WritePlanSerializer, responses={200: RecommendationSerializer, 400: _REFUSED})
    def post(self, request: Request, pk: int) -> Response:
        """Write the recommended test into its stage, which is added if it is new. For managers."""
        product = access.fetch(request.user, Product, pk, Role.MANAGER)
        body = WritePlanSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        return Response(
            RecommendationSerializer(writing.write_plan(request.user, product, **body.validated_data)).data
        )


class ChancesView(APIView):
    @extend_schema(parameters=[PlanQuerySerializer], responses={200: ChancesSerializer, 400: _REFUSED})
    def get(self, request: Request, pk: int) -> Response:
        """The chance that a plan demonstrates the requirement under each method. It ignores all results."""
        product = access.fetch(request.user, Product, pk)
        query = PlanQuerySerializer(data=request.query_params, context={"product": product})
        query.is_valid(raise_exception=True)
        plan = query.validated_data["plan"] or chances.stored_plan(chances.last_baseline(product))
        return Response(ChancesSerializer(chances.chances_of(product, plan)).data)


class AllowanceView(APIView):
    @extend_schema(responses=AllowanceSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The failures that the current stage can afford at its planned size, which is not a parameter."""
        with snapshot():
            answer = allowance.allowance_of(access.fetch(request.user, Product, pk))
        return Response(AllowanceSerializer(answer).data)


class ClassicalPlansView(APIView):
    @extend_schema(
        parameters=[ClassicalQuerySerializer], responses={200: ClassicalPlansSerializer, 400: _REFUSED}
    )
    def get(self, request: Request, pk: int) -> Response:
        """The shortest tests for a new stage that starts a new baseline, with both risks."""
        product = access.fetch(request.user, Product, pk)
        query = ClassicalQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        figures = {"assumed_value": classical.planned_final_value(product)} | query.validated_data
        return Response(ClassicalPlansSerializer(classical.classical_plans(product, **figures)).data)
