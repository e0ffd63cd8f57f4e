"""Problems and the projection as pages, exports and reports show them."""

from collections.abc import Iterable
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from reltrack.problems.current import problems_of
from reltrack.problems.models import Problem
from reltrack.problems.projection import project, shown
from reltrack.problems.tasks import reviewing
from reltrack.problems.types import CurrentProjection, Projection
from reltrack.programs.models import Product

REPORTED = 30


def row_of(problem: Problem) -> dict[str, Any]:
    return {
        "id": problem.pk,
        "product_id": problem.product_id,
        "product": problem.product.name,
        "failure_mode": problem.failure_mode,
        "status": problem.status,
        "owner": problem.owner and problem.owner.username,
        "due": problem.due,
        "overdue": problem.overdue,
        "cause": problem.cause,
        "fix": problem.fix,
        "effectiveness": problem.effectiveness,
        "fixed_in": problem.fixed_in and problem.fixed_in.name,
        "link": problem.link,
        "merged_into": problem.counts_in and problem.counts_in.failure_mode,
        "failures": problem.failures,
        "latest_failures": problem.latest_failures,
        "returned": problem.returned_at is not None,
        "finding": problem.finding,
        "evidence": problem.evidence,
    }


def table_of(problems: Iterable[Problem]) -> dict[str, Any]:
    """For problems/table.html."""
    rows = [row_of(problem) | {"progress": problem.get_status_display()} for problem in problems]
    return {"problems": rows, "compared": any(row["evidence"] for row in rows)}


def current_projection(product: Product, method: str = "stein") -> CurrentProjection:
    review = reviewing.stored(product)
    return {**reviewing.freshness(product), **project(review and review.result["basis"], method)}


def figures(projection: Projection) -> list[tuple[str, list[str]]]:
    """Now, projected and growth potential, for each guess at effectiveness. Empty if no fix is counted."""
    if not any(fix["counted"] for fix in projection["fixes"]):
        return []
    values: Any = projection
    return [
        (
            label,
            [
                shown(values[key], projection)
                for key in ("current", f"projected{if_}", f"growth_potential{if_}")
            ],
        )
        for label, if_ in (
            ("As effective as expected", ""),
            ("Each 20 points less effective", "_if_less_effective"),
        )
    ]


def report_content(product: Product) -> dict[str, Any]:
    freshness, problems = reviewing.freshness(product), problems_of([product])
    if not (count := problems.count()) and not freshness["stale"]:
        return {}
    review = reviewing.stored(product)
    listed = [
        each for rank, each in enumerate(problems) if rank < REPORTED or each.overdue or each.returned_at
    ]
    projection = project(review and review.result["basis"])
    return {
        **freshness,
        "main_cause": review.summary["main_cause"] if review else "",
        **table_of(listed),
        "omitted": count - len(listed),
        "projection": projection | {"fixes": [fix for fix in projection["fixes"] if fix["counted"]]},
    }


def render_report(content: dict[str, Any]) -> SafeString:
    more = {"figures": figures(content["projection"]), "frozen": True}
    return render_to_string("problems/report.html", content | more)
