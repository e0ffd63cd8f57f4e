"""Samples, their values and their results in the API."""

import csv
import io
from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reltrack.api.parsers import JSONParser
from reltrack.api.records import RecordViewSet
from reltrack.database import snapshot
from reltrack.imports.api import IDEMPOTENCY_KEY, UPLOAD_RESPONSES, import_files, receive
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.samples import filters, importing, requirements, serializers
from reltrack.samples.current import full_result
from reltrack.samples.exports import last_seen_cell
from reltrack.samples.models import Observation, Sample

# Named outright, so that a mapping remembered from a lab's file cannot apply.
_POSTED_COLUMNS = {
    f"posted {name}": name for name in ("value", "status", "count", "serial", "note", "last_seen")
}


class SampleViewSet(RecordViewSet):
    """Life, strength, stress and repair-time samples. A lab may create one; a manager says how it is judged."""

    queryset = Sample.objects.select_related("stage__product")
    serializer_class = serializers.SampleSerializer
    filterset_class = filters.SampleFilter
    ordering_fields = ["name", "purpose"]

    @extend_schema(responses=serializers.SampleResultSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The stored answers, probability plot and models. After a write it is `stale` for a moment."""
        with snapshot():
            return Response(serializers.SampleResultSerializer(full_result(self.get_object())).data)

    @extend_schema(
        request=serializers.SampleUploadSerializer, parameters=[IDEMPOTENCY_KEY], responses=UPLOAD_RESPONSES
    )
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def imports(self, request: Request, pk: str) -> Response:
        """Import tables of values, all or nothing."""
        sample = self._for_lab()
        return receive(
            request,
            sample.stage.product,
            serializers.SampleUploadSerializer,
            importing.CONTENT,
            sample=sample.pk,
        )

    @extend_schema(
        request=serializers.PostedValuesSerializer,
        parameters=[IDEMPOTENCY_KEY],
        responses={
            **{code: UPLOAD_RESPONSES[code] for code in (200, 201, 409)},
            400: OpenApiResponse({"type": "object"}, "Each field at fault, or an import with its `errors`."),
        },
    )
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    def values(self, request: Request, pk: str) -> Response:
        """Add many values as one import. It can be undone, and sending it again adds nothing."""
        sample, form = self._for_lab(), serializers.PostedValuesSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        options = dict(form.validated_data)
        files = [("posted values.csv", _as_table(options.pop("values")))]
        options |= {
            "sample": sample.pk,
            "decimal": "point",
            "encoding": "utf-8",
            "totals": "keep",
            "columns": _POSTED_COLUMNS,
        }
        return import_files(request, sample.stage.product, files, options, importing.CONTENT)

    def _for_lab(self) -> Sample:
        sample = self.get_object()
        access.require(self.request.user, sample.owning_program, Role.LAB)
        return sample


class ObservationViewSet(RecordViewSet):
    """The values of samples, one row at a time."""

    queryset = Observation.objects.all()
    serializer_class = serializers.ObservationSerializer
    filterset_class = filters.ObservationFilter
    ordering_fields = ["value", "count", "serial"]


class RequirementViewSet(RecordViewSet):
    """What a product's life or repair-time samples must show. A manager sets them."""

    queryset = requirements.judging.subjects()
    serializer_class = serializers.RequirementSerializer
    filterset_class = filters.RequirementFilter

    @extend_schema(responses=serializers.RequirementResultSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The status, with its sentence, next step and figures. After a write it is `stale` for a moment."""
        with snapshot():
            (result,) = requirements.results_of([self.get_object()])
        return Response(serializers.RequirementResultSerializer(result).data)


def _as_table(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    table = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    table.writerow(_POSTED_COLUMNS)
    table.writerows(
        [row["value"], "F" if row["failed"] else "S", row["count"], row["serial"], row["note"], seen]
        for row in rows
        for seen in [last_seen_cell(row["value"], row["failed"], row["last_seen_working"])]
    )
    return text.getvalue().encode()
