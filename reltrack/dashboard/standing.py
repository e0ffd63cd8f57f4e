"""Each product's standing, from its stored assessment."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from django.utils import timezone

from reltrack.assessments import wording
from reltrack.assessments.current import is_stale, stored_result
from reltrack.assessments.tasks import recompute
from reltrack.programs.models import Product, Program

# Why a product needs attention, most pressing first.
CONCERNS = {
    "recomputation_failed": "Recomputation failed",
    "got_worse": "Latest stage got worse",
    "below_requirement": "Below requirement",
    "behind_plan": "Behind plan",
    "warning": "Has a warning",
}
TRENDS = {"rising": "↗ Rising", "level": "→ No gain", "worse": "↘ Worse"}
_VERDICT_ORDER = ["below_requirement", "not_demonstrated", "no_data", "no_requirement", "demonstrated"]


@dataclass(frozen=True)
class Standing:
    id: int
    name: str
    stale: bool
    result: dict[str, Any]
    margin: float | None  # The lower limit less the requirement.
    trend: str | None
    last_data: date | None
    concerns: list[str]

    @property
    def urgency(self) -> tuple[int, int, str]:
        worst = list(CONCERNS).index(self.concerns[0]) if self.concerns else len(CONCERNS)
        return worst, _VERDICT_ORDER.index(self.result["verdict"]), self.name.casefold()

    @property
    def flags(self) -> list[str]:
        """The concerns that the verdict does not already state."""
        return [CONCERNS[concern] for concern in self.concerns if concern != self.result["verdict"]]

    @property
    def trend_text(self) -> str:
        return TRENDS.get(self.trend or "", "–")

    @property
    def margin_text(self) -> str:
        if self.margin is None:
            return "–"
        timed = self.result["kind"] == "timed"
        exact = Decimal(repr(self.margin)) * (1 if timed else 100)
        places = max(0 if timed else 1, 1 - exact.adjusted())
        shown = exact.quantize(Decimal(1).scaleb(-places), ROUND_FLOOR)
        return f"{shown:+,f} {self.result['time_unit'] if timed else 'points'}".replace("-", "−")


def standings(program: Program) -> list[Standing]:
    """All of a program's products, those that need attention first."""
    failing = set(recompute.jobs().exclude(error="").values_list("target", flat=True))
    products = program.products.select_related("assessment")
    return sorted((standing_of(p, p.pk in failing) for p in products), key=lambda s: s.urgency)


def standing_of(product: Product, failing: bool = False) -> Standing:
    result = stored_result(product)
    limit, requirement = result["lower_limit"], result["requirement"]
    got_worse = bool(result["decline"] and result["decline"]["significant"])
    present = {
        "recomputation_failed": failing,
        "got_worse": got_worse,
        "below_requirement": result["verdict"] == "below_requirement",
        "behind_plan": result["behind_plan"],
        "warning": len(result["warnings"]) > got_worse,
    }
    tested = [stage for stage in result["stages"] if stage["lower_limit"] is not None]
    arrived = product.assessment.last_data_at if product.assessment else None
    last_data = timezone.localdate(arrived) if arrived else None
    if tested and tested[-1]["last_record_date"]:
        last_data = date.fromisoformat(tested[-1]["last_record_date"])
    return Standing(
        id=product.pk,
        name=product.name,
        stale=is_stale(product),
        result=result,
        margin=None if limit is None or requirement is None else limit - requirement,
        trend="worse" if got_worse else _trend(tested) if result["decline"] else None,
        last_data=last_data,
        concerns=[concern for concern in CONCERNS if present[concern]],
    )


def _trend(tested: list[dict[str, Any]]) -> str:
    return "level" if tested[-1]["estimate"] == tested[-2]["estimate"] else "rising"


def matching(rows: Iterable[Standing], *, q: str = "", status: str = "", kind: str = "") -> list[Standing]:
    return [
        row
        for row in rows
        if q.casefold() in row.name.casefold()
        and kind in ("", row.result["kind"])
        and (status in ("", row.result["verdict"], *row.concerns) or (status == "attention" and row.concerns))
    ]


def summary(rows: list[Standing]) -> str:
    if not rows:
        return "This program has no products yet."
    required = [row for row in rows if row.result["requirement"] is not None]
    met = sum(row.result["verdict"] == "demonstrated" for row in required)
    troubled = sum(bool(row.concerns) for row in rows)
    requirements = f"{met} of {len(required)} requirement{'s' if len(required) != 1 else ''} demonstrated."
    attention = {0: "No product needs", 1: "1 product needs"}.get(troubled, f"{troubled} products need")
    return f"{requirements if required else 'No product has a requirement yet.'} {attention} attention."


STATUS_CHOICES = [
    ("attention", "Needs attention"),
    *wording.VERDICTS.items(),
    *((key, CONCERNS[key]) for key in ("behind_plan", "got_worse")),
]
