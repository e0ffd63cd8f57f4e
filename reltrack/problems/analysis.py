from collections.abc import Iterator
from operator import attrgetter, itemgetter
from typing import Any

from django_filters import FilterSet

from reltrack.exports.table import CHUNK_ROWS, Columns, Table
from reltrack.problems import display
from reltrack.problems.current import with_staleness
from reltrack.problems.filters import CommentFilter, ProblemFilter
from reltrack.problems.tasks import reviewing
from reltrack.programs.access import Person
from reltrack.programs.filters import ProductFilter
from reltrack.results.analyses import Analysis, Section, register
from reltrack.results.freshness import is_pending


def _columns(keys: str, getter: Any = itemgetter) -> Columns:
    return {key.replace("_", " ").replace(".", " "): getter(key) for key in keys.split()}


def _problems(user: Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    problems = with_staleness(filters.qs).select_related("product", "owner", "fixed_in", "merged_into")
    return (
        display.row_of(each) | {"program_id": each.product.program_id, "stale": each.stale}
        for each in problems.iterator(CHUNK_ROWS)
    )


def _projections(user: Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    for product in filters.qs.select_related("problem_review").iterator(100):
        names = {"product_id": product.pk, "product": product.name, "program_id": product.program_id}
        yield {**names, **display.current_projection(product)}


PROBLEMS = Table(
    "problems",
    "A row for each failure mode, with its owner, fix and evidence.",
    ProblemFilter,
    _columns(
        "id program_id product_id product failure_mode status owner due overdue cause fix effectiveness fixed_in link "
        "merged_into failures latest_failures returned finding evidence stale"
    ),
    _problems,
)
COMMENTS = Table(
    "comments",
    "A row for each comment on a problem.",
    CommentFilter,
    _columns("id problem_id problem.failure_mode author created_at text", attrgetter),
    lambda user, filters: filters.qs.select_related("problem").iterator(CHUNK_ROWS),
)
PROJECTIONS = Table(
    "projections",
    "A row for each product, with where its planned fixes should lead.",
    ProductFilter,
    _columns(
        "program_id product_id product stage time_unit requirement current projected growth_potential "
        "projected_if_less_effective summary stale"
    ),
    _projections,
)

register(
    Analysis(
        "Problems",
        reviewing,
        tab="problems",
        under="Problems",
        place=1,
        tables=[PROBLEMS, COMMENTS, PROJECTIONS],
        section=Section("problems", display.report_content, display.render_report, is_pending),
    )
)
