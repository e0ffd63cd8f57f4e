"""Freeze a report of a product or a program."""

import json
import time
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from rest_framework.utils.encoders import JSONEncoder

from reltrack import __version__
from reltrack.assessments.current import current_assessment
from reltrack.dashboard.board import Board, new_board
from reltrack.dashboard.changes import system_key
from reltrack.dashboard.standing import Standing
from reltrack.database import snapshot
from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Product, Program
from reltrack.reports.models import Report
from reltrack.reports.rendering import rendered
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
    products, board = _read_when_fresh(report)
    content: dict[str, Any] = {"program": program.name, "products": products}
    if not report.product_id:
        content |= {"since": board.review.at, "changes": board.news, "systems": board.systems}
    report.content = json.loads(json.dumps(content, cls=JSONEncoder))
    report.statuses = {row.id: row.status for row in board.rows}
    report.statuses |= {system_key(each): each["status"] for each in board.systems}
    report.html = rendered(report, board, _sections())
    # Logged against the program: a report changes no data, and so needs no recomputation.
    with writes.writing(actor, program, Role.MANAGER) as write:
        report.save()
        write.log("froze", report)
    return report


def _read_when_fresh(report: Report) -> tuple[list[dict[str, Any]], Board]:
    """A recomputation that is under way is waited for. One that keeps failing is reported as such."""
    chosen = report.program.products.select_related("assessment")
    if report.product_id:
        chosen = chosen.filter(pk=report.product_id)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        report.frozen_at = timezone.now()  # Whatever it misses is news at the next review.
        with snapshot():
            board = new_board(report.program, report.product)
            products = [_content(product, board.by_product[product.pk]) for product in chosen.all()]
        waiting = [each for each in products if _is_pending(each) or board.by_product[each["id"]].pending]
        names = [each["name"] for each in (*waiting, *filter(is_pending, board.systems))]
        if not names:
            return products, board
        for product in waiting:
            for section in _sections():
                section.request(product["id"])
        if time.monotonic() >= deadline:
            raise ValidationError(f"“{names[0]}” is still being recomputed. Try again in a minute.")
        time.sleep(PAUSE_SECONDS)


def _content(product: Product, row: Standing) -> dict[str, Any]:
    return {
        "id": product.pk,
        "name": product.name,
        "description": product.description,
        "standing": {
            "status": row.status,
            "main_cause": row.cause,
            "next_step": row.next_step,
            "flags": row.flags,
        },
        "assessment": current_assessment(product),
        **{section.key: section.content(product) for section in _sections()},
    }


def _sections() -> list[Section]:
    return [analysis.section for analysis in ANALYSES if analysis.section]


def _is_pending(product: dict[str, Any]) -> bool:
    filled = [section for section in _sections() if product[section.key]]
    return is_pending(product["assessment"]) or any(each.pending(product[each.key]) for each in filled)
