from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reltrack.api.assessment import AssessmentSerializer
from reltrack.assessments.current import current_assessment
from reltrack.assessments.overall import overall_status_among
from reltrack.assessments.tasks import recompute
from reltrack.programs import access
from reltrack.programs.models import Product


class AssessmentView(APIView):
    @extend_schema(responses=AssessmentSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The stored result. After a write it is `stale` until the recomputation lands."""
        result = current_assessment(access.fetch(request.user, recompute.subjects(), pk))
        overall = overall_status_among(Product.objects.filter(pk=pk))
        return Response({**result, "overall_status": overall(pk, result)})
