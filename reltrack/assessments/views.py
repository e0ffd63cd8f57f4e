"""What pages that show an assessment poll, and their one action."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from reltrack.assessments.current import live_state
from reltrack.programs import access, writes
from reltrack.programs.models import Stage
from reltrack.programs.views.context import product_context
from reltrack.web.live import LiveState, polled


@polled
def product_state(request: HttpRequest, pk: int) -> LiveState:
    return live_state(product_context(request, pk)["product"])


@require_POST
def start_baseline(request: HttpRequest, pk: int) -> HttpResponse:
    stage = writes.update(request.user, access.fetch(request.user, Stage, pk), {"starts_baseline": True})
    messages.success(request, f"“{stage}” now starts a new baseline. Edit the stage to undo this.")
    return redirect(stage)
