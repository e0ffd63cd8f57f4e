"""Each product's standing, from its stored assessment."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

from django.db.models import QuerySet

from reltrack import formatting
from reltrack.assessments import digest, wording
from reltrack.assessments.current import stored_result
from reltrack.assessments.digest import Digest, digest_of
from reltrack.assessments.result import Status
from reltrack.assessments.tasks import recompute
from reltrack.growth_models.wording import TRENDS
from reltrack.programs.models import Product, Program

# Why a product needs attention, most pressing first.
CONCERNS = {
    "recomputation_failed": "Recomputation failed",
    "got_worse": "Latest stage got worse",
    "below_requirement": "Estimate below requirement",
    "behind_plan": "Behind plan",
    "warning": "Has a warning",
}
_STATUS_ORDER = ["short", "not_shown_yet", "on_course", "no_data", "no_requirement", "demonstrated"]


class Point(NamedTuple):
    date: str
    stage: str
    progress: float | None
    planned: float | None


class Claim(NamedTuple):
    """A requirement on a life sample, and where it stands."""

    name: str
    status: Status
    sentence: str
    address: str


@dataclass
class Standing:
    """What the dashboard, the Overview and reports say of a product."""

    id: int
    name: str
    stale: bool
    result: Digest
    concerns: list[str]
    growth: str | None = None  # The growth model's finding; None where it has none that can be relied on.
    cause: str | None = None  # As in "Seal leak: 5 of 7 failures in DVT".
    claims: list[Claim] = field(default_factory=list)  # Worst first.

    @property
    def status(self) -> Status:
        return self.result["status"]

    @property
    def leading_claim(self) -> Claim | None:
        """The life requirement that sets the status, if one does."""
        return None

    @property
    def next_step(self) -> str | None:
        return self.result["next_step"]

    @property
    def margin(self) -> float | None:
        return self._over_requirement(self.result["lower_limit"])

    def _over_requirement(self, limit: float | None) -> float | None:
        requirement = self.result["requirement"]
        return None if limit is None or requirement is None else limit - requirement

    @cached_property
    def points(self) -> list[Point]:
        return list(map(Point._make, self.result["points"]))

    @property
    def shown_points(self) -> list[Point]:
        """The latest stage stands at the limit that the status rests on."""
        latest = digest.progress(self.result["headline"]["lower_limit"], self.result)
        return [
            p._replace(progress=latest) if p.stage == self.result["latest_stage"] else p for p in self.points
        ]

    @property
    def urgency(self) -> tuple[int, int, str]:
        worst = list(CONCERNS).index(self.concerns[0]) if self.concerns else len(CONCERNS)
        return worst, _STATUS_ORDER.index(self.result["status"]), self.name.casefold()

    @property
    def flags(self) -> list[str]:
        """What the status does not already say."""
        said = "below_requirement" if self.result["status"] == "short" else None
        flags = [CONCERNS[concern] for concern in self.concerns if concern != said]
        return flags + ["Got worse before its new baseline"] * self.result["regression"]

    @property
    def trend_text(self) -> str:
        """The words of the product's own pages: a decline as the Overview finds it, or else the growth model's."""
        return TRENDS.get("decline" if self.result["headline"]["stage_alone"] else self.growth or "", "–")

    @property
    def margin_text(self) -> str:
        margin, unit = (
            self._over_requirement(self.result["headline"]["lower_limit"]),
            self.result["time_unit"],
        )
        return (
            "–" if margin is None else f"{formatting.margin(margin, as_points=not unit)} {unit or 'points'}"
        )


def standings(program: Program) -> list[Standing]:
    """All of a program's products, those that need attention first."""
    return _composed(program.products.all())


def standing_of(product: Product) -> Standing:
    return _composed(Product.with_deleted.filter(pk=product.pk))[0]


def _composed(products: QuerySet[Product]) -> list[Standing]:
    stored = list(
        products.values_list(
            *("pk", "name", "revision", "assessment__revision", "assessment__digest"),
            *("growth_fit__result__trend", "growth_fit__result__fit_test__rejected"),
        )
    )
    digests = _digests({pk: stored_digest or {} for pk, _, _, _, stored_digest, _, _ in stored})
    failing = recompute.errors(digests)
    rows = []
    for pk, name, revision, assessed, _, growth, misfit in stored:
        concerns = ["recomputation_failed"] * (pk in failing) + digests[pk]["concerns"]
        rows.append(
            Standing(pk, name, assessed != revision, digests[pk], concerns, None if misfit else growth)
        )
    return sorted(rows, key=lambda row: row.urgency)


def _digests(stored: dict[int, dict[str, object]]) -> dict[int, Digest]:
    """A product that is not yet assessed, or not by this release, gets its digest from the whole result."""
    lacking = [pk for pk, each in stored.items() if "status" not in each]
    whole = Product.with_deleted.filter(pk__in=lacking).select_related("assessment")
    for product in whole.iterator(chunk_size=100):
        stored[product.pk] = {**digest_of(stored_result(product), None), **stored[product.pk]}
    return cast(dict[int, Digest], stored)


def matching(rows: Iterable[Standing], *, q: str = "", status: str = "", kind: str = "") -> list[Standing]:
    return [
        row
        for row in rows
        if q.casefold() in row.name.casefold() and kind in ("", row.result["kind"]) and _has(row, status)
    ]


def _has(row: Standing, status: str) -> bool:
    if status == "attention":
        return bool(row.concerns)
    if status == "not_demonstrated":
        return row.result["verdict"] == status
    return status in ("", row.result["status"], *row.concerns)


def summary(rows: list[Standing]) -> str:
    if not rows:
        return "This program has no products yet."
    statuses = [row.result["status"] for row in rows if row.result["requirement"] is not None]
    troubled = sum(bool(row.concerns) for row in rows)
    requirements = (
        f"{statuses.count('demonstrated')} of {formatting.counted(len(statuses), 'requirement')} demonstrated"
    )
    if on_course := statuses.count("on_course"):
        requirements += f", and {on_course} on course"
    attention = {0: "No product needs", 1: "1 product needs"}.get(troubled, f"{troubled} products need")
    return f"{requirements if statuses else 'No product has a requirement yet'}. {attention} attention."


STATUS_CHOICES = [
    ("attention", "Needs attention"),
    *wording.STATUSES.items(),
    ("not_demonstrated", "Only the estimate reaches the requirement"),
    *((key, CONCERNS[key]) for key in ("below_requirement", "behind_plan", "got_worse")),
]
