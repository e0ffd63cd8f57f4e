from datetime import date, datetime
from functools import lru_cache
from typing import Annotated, Literal, TypedDict, cast

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from reltrack.api.typed import serializer_of
from reltrack.assessments.result import Status, Verdict
from reltrack.dashboard.board import BOARDS_KEPT, Board, board_of
from reltrack.dashboard.changes import News
from reltrack.dashboard.standing import CONCERNS, Standing
from reltrack.dashboard.views import SinceForm
from reltrack.programs import access
from reltrack.programs.choices import Kind
from reltrack.programs.models import Program


class ProgressPoint(TypedDict):
    date: str
    stage: str
    progress: Annotated[float | None, "1 where the requirement is just demonstrated."]
    planned: float | None


class ProductStanding(TypedDict):
    id: int
    name: str
    stale: bool
    kind: Annotated[str, Kind]
    status: Annotated[Status, "The worst of the product's requirements, those on life samples included."]
    main_cause: str | None
    next_step: str | None
    headline_lower_limit: Annotated[float | None, "The limit that the assessment's `status` rests on."]
    verdict: Verdict
    provisional: bool
    requirement: float | None
    lower_limit: float | None
    margin: Annotated[float | None, "The lower limit less the requirement."]
    trend: Annotated[
        Literal["rising", "level", "worse"] | None,
        "Of the estimate, since the stage before. Only `worse` is a tested finding.",
    ]
    last_data: str | None
    concerns: list[Annotated[str, list(CONCERNS)]]
    progress: list[ProgressPoint]


class Dashboard(TypedDict):
    summary: str
    since: Annotated[datetime, "The last frozen report of the program, or the date asked for."]
    changes: list[News]
    products: list[ProductStanding]


def _listed(row: Standing) -> ProductStanding:
    result = row.result
    return {
        "id": row.id,
        "name": row.name,
        "stale": row.stale,
        "kind": result["kind"],
        "status": row.status,
        "main_cause": row.cause,
        "next_step": row.next_step,
        "headline_lower_limit": result["headline"]["lower_limit"],
        "verdict": result["verdict"],
        "provisional": result["provisional"],
        "requirement": result["requirement"],
        "lower_limit": result["lower_limit"],
        "margin": row.margin,
        "trend": result["trend"],
        "last_data": result["last_data"],
        "concerns": row.concerns,
        "progress": [cast(ProgressPoint, point._asdict()) for point in row.points],
    }


@lru_cache(BOARDS_KEPT)
def _encoded(board: Board) -> bytes:
    """Once for each board, and with no serializer: either would take most of a request's time."""
    products = list(map(_listed, board.rows))
    answer = Dashboard(summary=board.summary, since=board.review.at, changes=board.news, products=products)
    return JSONRenderer().render(answer)


class DashboardView(APIView):
    @extend_schema(parameters=[OpenApiParameter("since", date)], responses=serializer_of(Dashboard))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Where each product stands, the worst first, and what changed since the last review."""
        program, form = access.fetch(request.user, Program, pk), SinceForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(dict(form.errors))
        return HttpResponse(_encoded(board_of(program, form.cleaned_data["since"])), "application/json")
