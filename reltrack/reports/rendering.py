"""A report's HTML: a summary page, at most a page for each product, the method, and then the full detail."""

from collections.abc import Sequence
from typing import Any

from django.template.loader import render_to_string

from reltrack.assessments.chart import growth_chart
from reltrack.dashboard.board import Board
from reltrack.dashboard.standing import Standing
from reltrack.reports.models import Report
from reltrack.results.analyses import Section
from reltrack.systems.current import report_part
from reltrack.web.terms import MEANINGS, unexplained

# A browser neither shows, draws nor prints what is inside a template element.
DETAIL_OPENS, DETAIL_CLOSES = "<template data-full-detail>", "</template><!-- full detail -->"
WORDS = ("reliability", "MTBF", "estimate", "lower limit", "confidence", "baseline")
IN_EVERY_FOOTNOTE = ("reliability", "estimate", "lower limit", "confidence")
SUMMARY_ROWS = 11  # Of systems and products together.
SUMMARY_NEWS = 5


def rendered(report: Report, board: Board, sections: Sequence[Section]) -> str:
    content = {product["id"]: product for product in report.content["products"]}
    parts = [_part(content[row.id], row, sections) for row in board.rows if row.id in content]
    words = [*WORDS, *sorted({part["assessment"]["method"] for part in parts})]
    context = {
        "report": report,
        "products": parts,
        "frozen": True,
        "words": [(w, MEANINGS[w]) for w in words],
    }
    if not report.product_id:
        systems = board.system_rows
        context |= {
            "board": board,
            "systems": systems,
            "systems_part": report_part(board.systems) if systems else "",
            "rows": [*systems, *board.rows][:SUMMARY_ROWS],
            "news": board.news[:SUMMARY_NEWS],
            "progress": board.progress,
            "figure": board.progress.figure(),
        }
    brief, detail = (render_to_string(f"reports/{name}.html", context) for name in ("body", "detail"))
    return f"{brief}{DETAIL_OPENS}{detail}{DETAIL_CLOSES}"


def in_full(html: str) -> str:
    """Users' text is escaped, so it cannot imitate the markers."""
    return html.replace(DETAIL_OPENS, "").replace(DETAIL_CLOSES, "")


def _part(product: dict[str, Any], row: Standing, sections: Sequence[Section]) -> dict[str, Any]:
    result = product["assessment"]
    tested = [stage for stage in result["stages"] if stage["lower_limit"] is not None]
    of_life = [caution for claim in row.claims for caution in claim.cautions]
    cautions = [*result["warnings"], *filter(None, [result["regression"]]), *of_life, *result["notes"]]
    claims = [claim.name for claim in row.claims]
    said = " ".join([result["summary"], row.next_step or "", *claims, *cautions[:2]])
    return {
        **product,
        "row": row,
        "figure": growth_chart(result),
        "tested": tested,
        "cautions": cautions,
        "words": [(word, MEANINGS[word]) for word in unexplained(said) if word not in IN_EVERY_FOOTNOTE],
        "totals": {
            key: sum(stage[key] or 0 for stage in result["stages"])
            for key in ("records", "excluded_records", "trials", "time", "failures")
        },
        "sections": [section.render(product[section.key]) for section in sections if product[section.key]],
    }
