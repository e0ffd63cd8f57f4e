from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.api.records import BOOKKEEPING, RecordSerializer, RecordViewSet, StrictSerializer
from reltrack.api.typed import serializer_of
from reltrack.problems.assigning import assign
from reltrack.problems.current import with_staleness
from reltrack.problems.display import current_projection
from reltrack.problems.filters import CommentFilter, ProblemFilter
from reltrack.problems.models import Comment, Problem, mode_key
from reltrack.problems.projection import METHODS
from reltrack.problems.tasks import reviewing
from reltrack.problems.types import CurrentProjection
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Membership, Product, Tracked


class OwnerField(serializers.SlugRelatedField):
    """A stranger gets the same answer as a name that does not exist."""

    def to_internal_value(self, data: Any) -> User:
        colleagues = access.visible(self.context["request"].user, Membership).select_related("user")
        users = [membership.user for membership in colleagues]
        named = [user for user in users if data == user.username]
        if found := named or [user for user in users if str(data) == str(user.pk)]:
            return found[0]
        raise serializers.ValidationError("Give the username or id of a member of this program.")


class ProblemSerializer(RecordSerializer):
    owner = OwnerField("username", queryset=User.objects.none(), required=False, allow_null=True)
    overdue = serializers.BooleanField(read_only=True)
    stale = serializers.BooleanField(
        read_only=True, help_text="The data has changed since its figures were computed."
    )

    class Meta:
        model = Problem
        fields = [
            *["id", "product", "failure_mode", "status", "owner", "due", "overdue", "cause", "fix"],
            *["effectiveness", "fixed_in", "link", "merged_into", "failures", "latest_failures"],
            *["first_seen_at", "returned_at", "finding", "evidence", "stale", *BOOKKEEPING],
        ]

    def create(self, validated_data: dict[str, Any]) -> Tracked:
        """A mode that has appeared by itself is filled in, and keeps its id."""
        product, key = validated_data["product"], mode_key(validated_data["failure_mode"])
        validated_data.pop("version", None)
        with writes.writing(self.context["request"].user, product, Role.LAB):
            blank = product.problems.filter(key=key, automatic=True).first()
            return self.update(blank, validated_data) if blank else super().create(validated_data)


class ProblemViewSet(RecordViewSet):
    """Failure modes, with their owners and fixes. Each appears by itself, a moment after its first failure."""

    queryset = with_staleness(Problem.objects.select_related("owner", "merged_into"))
    serializer_class = ProblemSerializer
    filterset_class = ProblemFilter
    ordering_fields = ["failure_mode", "due", "failures", "latest_failures", "first_seen_at"]


class CommentSerializer(RecordSerializer):
    author = serializers.CharField(read_only=True)
    version = None  # type: ignore[assignment]

    class Meta:
        model = Comment
        fields = ["id", "problem", "author", "text", "created_at"]


class CommentViewSet(RecordViewSet):
    """Comments on problems. They cannot be changed; a manager can delete one."""

    queryset = Comment.objects.all()
    serializer_class = CommentSerializer
    filterset_class = CommentFilter
    http_method_names = ["get", "post", "delete", "head", "options"]

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.save(author=self.request.user.get_username())


class ModelChoiceSerializer(serializers.Serializer):
    method = serializers.ChoiceField(list(METHODS), default="stein")


class ProjectionView(APIView):
    @extend_schema(parameters=[ModelChoiceSerializer], responses=serializer_of(CurrentProjection))
    def get(self, request: Request, pk: int) -> Response:
        """Where the planned fixes should take the product, from its latest stage with results."""
        product = access.fetch(request.user, reviewing.subjects(), pk)
        query = ModelChoiceSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(current_projection(product, **query.validated_data))


class AssignmentSerializer(StrictSerializer):
    failure_mode = serializers.CharField(max_length=200)
    outcomes = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**63 - 1))


class AssignView(APIView):
    @extend_schema(request=AssignmentSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Give one mode to failed records that have none: to all of them or, if one is refused, to none."""
        product = access.fetch(request.user, Product, pk, Role.LAB)
        body = AssignmentSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        assign(request.user, product, **body.validated_data)
        return Response(status=204)
