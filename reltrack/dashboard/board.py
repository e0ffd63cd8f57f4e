"""A program's whole dashboard, of which only the rows that have changed are composed again.

All that a fresh row says follows from its product's revision, the review and today's date. Each request reads the
products' states, so no process can show an old row as fresh. A row that still awaits a result is never kept.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone

from reltrack.assessments.result import Status
from reltrack.dashboard import changes, standing
from reltrack.dashboard.changes import News, Review
from reltrack.dashboard.glyphs import gauge_of
from reltrack.dashboard.progress import ProgramProgress
from reltrack.dashboard.standing import Standing
from reltrack.programs.models import Product, Program
from reltrack.programs.states import states_of
from reltrack.systems import current as systems
from reltrack.systems.result import SystemStanding
from reltrack.web.live import state_token

BOARDS_KEPT = 16
SYSTEMS_SHOWN = 3
NEWS_SHOWN, NEWS_KEPT = 4, 20


@dataclass(eq=False)
class Board:
    """Threads share it, so it is replaced and never changed."""

    review: Review
    states: dict[int, Hashable] = field(default_factory=dict)
    by_product: dict[int, Standing] = field(default_factory=dict)
    news_by_product: dict[int, list[News]] = field(default_factory=dict)
    systems: list[SystemStanding] = field(default_factory=list)

    def brought_up_to_date(self, program: Program) -> "Board":
        states = states_of(program.products.order_by("pk"))
        listed = systems.standings(program)
        same = states == self.states and listed == self.systems
        if same and not self.unsettled:
            return self
        kept = {
            pk: row
            for pk, row in self.by_product.items()
            if row.settled and states.get(pk) == self.states[pk]
        }
        changed = program.products.filter(pk__in=states.keys() - kept.keys())
        rows = standing.composed(changed)
        if same and all(row == self.by_product[row.id] for row in rows):
            return self
        news = {pk: self.news_by_product[pk] for pk in kept} | changes.news_of(changed, rows, self.review)
        return Board(self.review, states, kept | {row.id: row for row in rows}, news, listed)

    @cached_property
    def rows(self) -> list[Standing]:
        return sorted(self.by_product.values(), key=lambda row: row.urgency)

    @cached_property
    def system_rows(self) -> list[dict[str, Any]]:
        """The worst few, in the shape of a product's row."""
        worst_first = sorted(self.systems, key=lambda each: standing.WORST_FIRST.index(each["status"]))
        return [
            {
                **each,
                "address": each["url"],
                "gauge": gauge_of(each["lower_limit"], each["estimate"], each, "approximate"),
                "cause": each["weakest"] and f"Weakest part: {each['weakest']}",
                "flags": [standing.CONCERNS["recomputation_failed"]] * bool(each["error"])
                + [standing.CONCERNS["warning"]] * bool(each["warnings"]),
            }
            for each in worst_first[:SYSTEMS_SHOWN]
        ]

    @cached_property
    def unsettled(self) -> list[Standing]:
        return [row for row in self.rows if not row.settled]

    @cached_property
    def news(self) -> list[News]:
        """By kind. Within a kind systems lead, and products follow in the order of their rows."""
        news = [*changes.news_of_systems(self.systems, self.review)]
        news += [each for row in self.rows for each in self.news_by_product[row.id]]
        return sorted(news, key=lambda each: changes.KINDS.index(each["kind"]))

    @cached_property
    def news_html(self) -> str:
        context = {
            "news": self.news[:NEWS_SHOWN],
            "more_news": self.news[NEWS_SHOWN:NEWS_KEPT],
            "unlisted_news": len(self.news[NEWS_KEPT:]),
        }
        return render_to_string("dashboard/changes.html", context)

    @cached_property
    def summary(self) -> str:
        return standing.summary(self.rows)

    @cached_property
    def tally(self) -> list[tuple[Status, str, int]]:
        return standing.tally(self.rows)

    @cached_property
    def progress(self) -> ProgramProgress:
        return ProgramProgress(self.rows)

    @cached_property
    def token(self) -> str:
        return state_token(self.states, self.unsettled, self.systems, self.review.at, timezone.localdate())


def new_board(program: Program, product: Product | None = None) -> Board:
    """Read wholly afresh, as a report must be."""
    review = changes.review_of(program)
    if product:
        return Board(review, by_product={product.pk: standing.standing_of(product)})
    return Board(review).brought_up_to_date(program)


@lru_cache(BOARDS_KEPT)
def _shelf(review: Review, *key: object) -> list[Board]:
    return [Board(review)]


def board_of(program: Program, since: date | None = None) -> Board:
    shelf = _shelf(changes.review_of(program, since), program.pk, program.created_at, timezone.localdate())
    shelf[0] = board = shelf[0].brought_up_to_date(program)
    return board
