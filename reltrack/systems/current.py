"""Systems' stored assessments, as pages, the API, the dashboard and reports hand them out."""

from collections.abc import Sequence

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.assessments.tasks import recompute
from reltrack.programs.models import Program
from reltrack.systems.compute import assess
from reltrack.systems.models import System, quantities
from reltrack.systems.result import SystemResult, SystemStanding
from reltrack.systems.tasks import assessing


def standings(program: Program) -> list[SystemStanding]:
    """By name."""
    return [standing(system) for system in assessing.subjects().filter(program=program)]


def standing(system: System) -> SystemStanding:
    freshness, stored = assessing.freshness(system), assessing.stored(system)
    if freshness["error"]:
        errors = recompute.errors(quantities(system.parts))
        if part := system.products.filter(pk__in=errors).first():
            freshness["error"] = f"“{part}” could not be assessed. {errors[part.pk]}"
    result: SystemResult = stored.result if stored else assess(system, [])
    return {"id": system.pk, "name": system.name, "url": system.get_absolute_url(), **freshness, **result}


def report_part(systems: Sequence[SystemStanding]) -> SafeString:
    """Each system in full, without links."""
    return render_to_string("systems/report.html", {"systems": systems, "frozen": True})
