from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.programs import access
from reltrack.programs.models import Program
from reltrack.programs.views.context import frame, program_context
from reltrack.results.freshness import live_state
from reltrack.systems.current import standing, standings
from reltrack.systems.models import System
from reltrack.systems.result import SystemStanding
from reltrack.web.live import LiveState, polled


@require_safe
def program_systems(request: HttpRequest, pk: int) -> HttpResponse:
    context = program_context(request, pk, tab="systems")
    systems = standings(context["program"])
    context |= {"title": "Systems", "systems": systems, "live": _live(systems)}
    return render(request, "systems/list.html", context)


@polled
def program_systems_state(request: HttpRequest, pk: int) -> LiveState:
    return _live(standings(access.fetch(request.user, Program, pk)))


@require_safe
def system_page(request: HttpRequest, pk: int) -> HttpResponse:
    record = access.fetch(request.user, System, pk)
    system = standing(record)
    context = {"title": record.name, "record": record, "system": system, "live": _live([system])}
    return render(request, "systems/system.html", frame(request, record.program, tab="systems") | context)


@polled
def system_state(request: HttpRequest, pk: int) -> LiveState:
    return _live([standing(access.fetch(request.user, System, pk))])


def _live(systems: list[SystemStanding]) -> LiveState:
    return live_state(systems, [system["name"] for system in systems])
