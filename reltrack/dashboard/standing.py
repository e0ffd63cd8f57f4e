"""Where a product stands: one status, its main cause and its next step, for the dashboard, Overview and reports."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.text import capfirst

from reltrack.assessments import wording
from reltrack.assessments.current import stored_result
from reltrack.assessments.digest import Digest, digest_of, progress
from reltrack.assessments.models import Assessment
from reltrack.assessments.overall import leading
from reltrack.assessments.result import Status
from reltrack.assessments.status import WORST_FIRST
from reltrack.assessments.tasks import recompute
from reltrack.dashboard.glyphs import Gauge, gauge_of, life_gauge, sparkline
from reltrack.formatting import counted
from reltrack.problems import current as problems
from reltrack.problems.tasks import reviewing
from reltrack.programs.models import Product, Program
from reltrack.samples.requirements import requirements_by_product
from reltrack.samples.types import RequirementResult

# Why a product needs attention, most pressing first.
CONCERNS = {
    "recomputation_failed": "Recomputation failed",
    "got_worse": "Latest stage got worse",
    "below_requirement": "Estimate below requirement",
    "mode_returned": "A fixed failure is back",
    "overdue": "A problem is overdue",
    "behind_plan": "Behind plan",
    "warning": "Has a warning",
}
UNMET = ("short", "not_shown_yet")


class Claim(NamedTuple):
    """A requirement on a life sample, and where it stands."""

    name: str
    status: Status
    sentence: str
    next_step: str
    address: str
    gauge: Gauge
    cautions: list[str]


class Point(NamedTuple):
    date: str
    stage: str
    progress: float | None
    planned: float | None


@dataclass
class Standing:
    id: int
    name: str
    stale: bool  # A result that the status rests on is behind the data.
    failed: bool  # A recomputation did.
    result: Digest
    modes: problems.CurrentSummary
    overdue: int
    claims: list[Claim]  # Worst first.

    @property
    def settled(self) -> bool:
        return not (self.stale or self.modes["stale"])

    @property
    def pending(self) -> bool:
        return not (self.settled or self.failed)

    @cached_property
    def leading_claim(self) -> Claim | None:
        """The life requirement that sets the status, if one does."""
        place = leading(self.result, [claim.status for claim in self.claims])
        return None if place is None else self.claims[place]

    @cached_property
    def status(self) -> Status:
        return self.leading_claim.status if self.leading_claim else self.result["status"]

    @property
    def cause(self) -> str | None:
        """As in "Seal leak: 5 of 7 failures in DVT"."""
        if self.leading_claim and self.status in UNMET:
            return f"Life test: {self.leading_claim.name}"
        cause = self.modes["main_cause"]
        return f"{cause} (out of date)" if cause and self.modes["stale"] else cause or None

    @property
    def next_step(self) -> str | None:
        if self.leading_claim:
            return self.leading_claim.next_step or None
        if self.result["fix_likely"] and self.modes["best_fix"] and self.settled:
            verb = "will not" if self.status == "short" else "is unlikely to"
            return f"Testing alone {verb} do. {self.modes['best_fix']}"
        return self.result["next_step"]

    @cached_property
    def concerns(self) -> list[str]:
        found = {
            "recomputation_failed": self.failed,
            "below_requirement": self.status == "short",
            "mode_returned": self.modes["returned"],
            "overdue": self.overdue,
        }
        return [each for each in CONCERNS if found.get(each) or each in self.result["concerns"]]

    @property
    def flags(self) -> list[str]:
        """What the status does not already say."""
        words = CONCERNS | {"overdue": f"{counted(self.overdue, 'problem')} overdue"}
        if returned := self.modes["returned"]:
            who = f"{len(returned)} modes" if returned[1:] else f"“{returned[0]['failure_mode']}”"
            words["mode_returned"] = f"{who} came back after a fix"
        said = "below_requirement" if self.status == "short" else None
        flags = [words[concern] for concern in self.concerns if concern != said]
        return flags + ["Got worse before its new baseline"] * self.result["regression"]

    @property
    def margin(self) -> float | None:
        limit, requirement = self.result["lower_limit"], self.result["requirement"]
        return None if limit is None or requirement is None else limit - requirement

    @property
    def points(self) -> list[Point]:
        return list(map(Point._make, self.result["points"]))

    @property
    def address(self) -> str:
        return reverse("product", args=[self.id])

    @property
    def other_requirements(self) -> list[str]:
        """Those that do not set the status."""
        others = [(claim.name, claim.status) for claim in self.claims if claim is not self.leading_claim]
        if self.leading_claim and (required := self.result["requirement"]) is not None:
            target = wording.with_unit(wording.target(required, self.result), self.result)
            others.insert(0, (f"{capfirst(wording.measure(self.result))} of {target}", self.result["status"]))
        return [f"{name}: {wording.STATUSES[status].lower()}" for name, status in others]

    @cached_property
    def gauge(self) -> Gauge:
        if self.leading_claim:
            return self.leading_claim.gauge
        headline = self.result["headline"]
        note = "this stage alone" if headline["stage_alone"] else ""
        return gauge_of(headline["lower_limit"], headline["estimate"], self.result, note)

    @cached_property
    def sparkline(self) -> str:
        return sparkline(self.result)

    @cached_property
    def html(self) -> str:
        """Its row of the dashboard, which is the same for every reader."""
        return render_to_string("dashboard/row.html", {"row": self})

    @cached_property
    def shortfall(self) -> float:
        """Sorts the farthest from its requirement first, and those that have no distance last."""
        own = progress(self.result["headline"]["lower_limit"], self.result)
        reached = self.leading_claim.gauge.reached if self.leading_claim else own
        return float("inf") if reached is None else reached

    @cached_property
    def urgency(self) -> tuple[Any, ...]:
        """A product that reaches its requirement is never worse than a troubled one that does not."""
        worst = list(CONCERNS).index(self.concerns[0]) if self.concerns else len(CONCERNS)
        in_trouble = self.status in UNMET and bool(self.concerns)
        return worst > 0, not in_trouble, worst, WORST_FIRST.index(self.status), self.shortfall, self.name


def standings(program: Program) -> list[Standing]:
    """All of a program's products, those that need attention first."""
    return sorted(composed(program.products.all()), key=lambda row: row.urgency)


def standing_of(product: Product) -> Standing:
    return composed(Product.with_deleted.filter(pk=product.pk))[0]


def composed(products: QuerySet[Product]) -> list[Standing]:
    """In a number of queries that does not depend on how many products there are."""
    found = list(products.annotate(assessed=F("assessment__revision")))
    digests, modes = digests_of(each.assessment_id for each in found), problems.summaries(found)
    overdue = Counter(problems.overdue(found).values_list("product", flat=True))
    life = requirements_by_product([each.pk for each in found])
    failing = recompute.errors(each.pk for each in found if each.assessed != each.revision)
    failing |= reviewing.errors(pk for pk in modes if modes[pk]["stale"])
    rows = []
    for product in found:
        judged = sorted(life.get(product.pk, []), key=lambda each: WORST_FIRST.index(each["status"]))
        rows.append(
            Standing(
                product.pk,
                product.name,
                stale=product.assessed != product.revision or any(each["stale"] for each in judged),
                failed=product.pk in failing or any(each["error"] for each in judged),
                result=digests.get(product.assessment_id or 0) or digest_of(stored_result(product), None),
                modes=modes[product.pk],
                overdue=overdue[product.pk],
                claims=list(map(_claim, judged)),
            )
        )
    return rows


def _claim(each: RequirementResult) -> Claim:
    return Claim(
        each["name"],
        each["status"],
        each["sentence"],
        each["next_step"],
        each["url"],
        life_gauge(each),
        each["cautions"],
    )


def digests_of(assessments: Iterable[int | None]) -> dict[int, Digest]:
    """By assessment. What an earlier release left out of a digest is taken from the whole result."""
    digests = dict(Assessment.objects.filter(pk__in=list(assessments)).values_list("pk", "digest"))
    lacking = [pk for pk, each in digests.items() if not each.keys() >= Digest.__required_keys__]
    for pk, result in Assessment.objects.filter(pk__in=lacking).values_list("pk", "result").iterator(100):
        digests[pk] = {**digest_of(result, None), **digests[pk]}
    return digests


def matching(rows: Iterable[Standing], *, q: str = "", status: str = "", kind: str = "") -> list[Standing]:
    if not (q or status or kind):
        return list(rows)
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
    return status in ("", row.status, *row.concerns)


def summary(rows: Sequence[Standing]) -> str:
    if not rows:
        return "This program has no products yet."
    statuses = [row.result["status"] for row in rows if row.result["requirement"] is not None]
    statuses += [claim.status for row in rows for claim in row.claims]
    troubled = sum(bool(row.concerns) for row in rows)
    requirements = f"{statuses.count('demonstrated')} of {counted(len(statuses), 'requirement')} demonstrated"
    if on_course := statuses.count("on_course"):
        requirements += f", and {on_course} on course"
    attention = {0: "No product needs", 1: "1 product needs"}.get(troubled, f"{troubled} products need")
    return f"{requirements if statuses else 'No product has a requirement yet'}. {attention} attention."


def tally(rows: Sequence[Standing]) -> list[tuple[Status, str, int]]:
    """Each status that occurs, with its words and its number of products."""
    counts = Counter(row.status for row in rows)
    return [(status, wording.STATUSES[status], counts[status]) for status in WORST_FIRST if counts[status]]


STATUS_CHOICES = [
    ("attention", "Needs attention"),
    *((status, wording.STATUSES[status]) for status in WORST_FIRST),
    *CONCERNS.items(),
    ("not_demonstrated", "Only the estimate reaches the requirement"),
]
