"""Freeze a report of a product or a program."""

import json
import time
from typing import Any

from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from rest_framework.utils.encoders import JSONEncoder

from reltrack import __version__
from reltrack.assessments.chart import growth_chart
from reltrack.assessments.current import current_assessment
from reltrack.dashboard import standing
from reltrack.dashboard.progress import ProgramProgress
from reltrack.database import snapshot
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Product, Program
from reltrack.reports.models import Report
from reltrack.results.analyses import ANALYSES, Section
from reltrack.results.freshness import is_pending

PATIENCE_SECONDS = 20.0
PAUSE_SECONDS = 0.5


def freeze(actor: access.Person, subject: Program | Product, name: str, note: str = "") -> Report:
    program = subject.owning_program
    access.require(actor, program, Role.MANAGER)
    report = Report(program=program, product=subject.owning_product, name=name, note=note)
    report.full_clean(exclude=["content", "html", "frozen_by", "software_version"])
    report.frozen_by, report.software_version = actor.get_username(), __version__
    products, standings = _read_when_fresh(report)
    report.content = json.loads(json.dumps({"program": program.name, "products": products}, cls=JSONEncoder))
    report.html = _rendered(report, products, standings)
    # Logged against the program: a report changes no data, and so needs no recomputation.
    with writes.writing(actor, program, Role.MANAGER) as write:
        report.save()
        write.log("froze", report)
    return report


def _read_when_fresh(report: Report) -> tuple[list[dict[str, Any]], list[standing.Standing]]:
    """A recomputation that is under way is waited for. One that keeps failing is reported as such."""
    chosen = report.program.products.select_related("assessment")
    if report.product_id:
        chosen = chosen.filter(pk=report.product_id)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        with snapshot():
            products = [_content(product) for product in chosen.all()]
            standings = [] if report.product_id else standing.standings(report.program)
        waiting = [product for product in products if _is_pending(product)]
        if not waiting:
            return products, standings
        for product in waiting:
            for section in _sections():
                section.request(product["id"])
        if time.monotonic() >= deadline:
            raise ValidationError(f"“{waiting[0]['name']}” is still being recomputed. Try again in a minute.")
        time.sleep(PAUSE_SECONDS)


def _content(product: Product) -> dict[str, Any]:
    return {
        "id": product.pk,
        "name": product.name,
        "description": product.description,
        "assessment": current_assessment(product),
        **{section.key: section.content(product) for section in _sections()},
    }


def _sections() -> list[Section]:
    return [analysis.section for analysis in ANALYSES if analysis.section]


def _is_pending(product: dict[str, Any]) -> bool:
    filled = [section for section in _sections() if product[section.key]]
    return is_pending(product["assessment"]) or any(each.pending(product[each.key]) for each in filled)


def _rendered(report: Report, products: list[dict[str, Any]], standings: list[standing.Standing]) -> str:
    parts = [
        {
            **product,
            "figure": growth_chart(product["assessment"]),
            "totals": {
                key: sum(stage[key] or 0 for stage in product["assessment"]["stages"])
                for key in ("records", "excluded_records", "trials", "time", "failures")
            },
            "sections": [
                section.render(product[section.key]) for section in _sections() if product[section.key]
            ],
        }
        for product in products
    ]
    context = {"report": report, "products": parts, "rows": standings, "frozen": True}
    if standings:
        context |= {"summary": standing.summary(standings), "progress": ProgramProgress(standings)}
    return render_to_string("reports/body.html", context)
