from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from reltrack import __version__
from reltrack.jobs.models import Job
from reltrack.operations import status
from reltrack.programs import access
from reltrack.programs.models import Product
from reltrack.results.recomputation import RECOMPUTATIONS

FAILED_JOBS_SHOWN = 50


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """Whether this server can answer requests. It can without Redis, so Redis is not asked."""
    try:
        Job.objects.exists()
    except Error:
        return JsonResponse({"status": "unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


@never_cache
@require_safe
def status_page(request: HttpRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied("Only the server's administrators can see its status.")
    parts, backlogs = status.parts(), status.backlogs()
    failed = list(Job.objects.exclude(error="").order_by("-failures", "pk")[:FAILED_JOBS_SHOWN])
    # An error may quote a product's data, so it is shown only to the members of its program.
    own = access.visible(request.user, Product).in_bulk([job.target for job in failed])
    on_products = {each.name for each in RECOMPUTATIONS if not each.reads_several}
    context = {
        "title": "Server status",
        "version": __version__,
        "problems": status.problems(parts, backlogs),
        "parts": parts,
        "backlogs": backlogs,
        "failed": [(job, own.get(job.target) if job.task in on_products else None) for job in failed],
        "more_failed": sum(backlog.failing for backlog in backlogs) - len(failed),
    }
    return render(request, "operations/status.html", context)
