"""Each product's standing, from its stored assessment."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from functools import cached_property
from typing import Any, NamedTuple

from reltrack.assessments import wording
from reltrack.assessments.compute import assess
from reltrack.assessments.digest import digest_of
from reltrack.assessments.inputs import Settings
from reltrack.assessments.tasks import recompute
from reltrack.programs.models import Program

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


class Point(NamedTuple):
    date: str
    stage: str
    progress: float | None
    planned: float | None


@dataclass
class Standing:
    id: int
    name: str
    stale: bool
    result: dict[str, Any]  # The assessment's digest.
    concerns: list[str]

    @property
    def margin(self) -> float | None:
        limit, requirement = self.result["lower_limit"], self.result["requirement"]
        return None if limit is None or requirement is None else limit - requirement

    @cached_property
    def points(self) -> list[Point]:
        return list(map(Point._make, self.result["points"]))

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
        return TRENDS.get(self.result["trend"] or "", "–")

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
    columns = (
        "pk",
        "name",
        "revision",
        "assessment__revision",
        "assessment__digest",
        "kind",
        "requirement",
        "time_unit",
    )
    rows = []
    for pk, name, revision, assessed, digest, kind, requirement, unit in program.products.values_list(
        *columns
    ):
        digest = digest or digest_of(
            assess(Settings(kind, requirement=requirement, time_unit=unit), []), None
        )
        concerns = ["recomputation_failed"] * (pk in failing) + digest["concerns"]
        rows.append(Standing(pk, name, assessed != revision, digest, concerns))
    return sorted(rows, key=lambda row: row.urgency)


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
