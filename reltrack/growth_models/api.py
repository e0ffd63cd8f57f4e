from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.growth_models import planning
from reltrack.growth_models.current import current_growth_model
from reltrack.growth_models.serializers import (
    GrowthModelSerializer,
    GrowthPlanInputSerializer,
    GrowthPlanSerializer,
)
from reltrack.programs import access
from reltrack.programs.models import Product


class GrowthModelView(APIView):
    @extend_schema(responses=GrowthModelSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The stored power-law fit and planned curve. After a write it is `stale` until the new fit lands."""
        return Response(current_growth_model(access.fetch(request.user, Product, pk)))


class GrowthPlanView(APIView):
    @extend_schema(
        request=GrowthPlanInputSerializer, responses={200: GrowthPlanSerializer, 201: GrowthPlanSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Adopt a planned curve and fill in the stages' planned values (201), or only preview it (200)."""
        product = access.fetch(request.user, Product, pk)
        given = GrowthPlanInputSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        parameters = dict(given.validated_data)
        curve, dry_run = parameters.pop("curve"), parameters.pop("dry_run")
        if dry_run:
            return Response(planning.preview(product, curve, parameters))
        return Response(planning.adopt(request.user, product, curve, parameters), status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove the planned curve. The stages keep their planned values."""
        planning.remove(request.user, access.fetch(request.user, Product, pk))
        return Response(status=status.HTTP_204_NO_CONTENT)
