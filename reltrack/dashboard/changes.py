"""What changed since the last review: a few ranked sentences, not a log."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from statistics import median
from typing import Annotated, Literal, TypedDict, get_args

from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import TruncDate
from django.utils import timezone

from reltrack.assessments import wording
from reltrack.assessments.digest import Digest, progress
from reltrack.assessments.models import Assessment
from reltrack.assessments.result import Scale, Status
from reltrack.dashboard.standing import Standing, digests_of
from reltrack.formatting import counted
from reltrack.imports.models import KEPT, Import
from reltrack.problems import current as problems
from reltrack.programs.models import Change, Product, Program
from reltrack.results.recomputation import UPGRADE
from reltrack.systems.result import SystemStanding

DAYS_WITHOUT_A_REVIEW = 30
NAMES_LISTED = 2
NOTABLE_MOVE = 1.1  # In the failure rate that a limit still allows.
FEWEST_DELIVERIES, RECENT_GAPS = 3, 10

# Most pressing first.
Kind = Literal[
    "status_fell",
    "mode_returned",
    "overdue",
    "limit_fell",
    "new_mode",
    "source_quiet",
    "status_rose",
    "status_changed",
    "limit_rose",
    "still_overdue",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
_OPENINGS = {
    "mode_returned": "Back after its fix",
    "overdue": "Overdue",
    "new_mode": "New failure mode",
    "still_overdue": "Still overdue",
}
_LADDER = ["short", "not_shown_yet", "on_course", "demonstrated"]


class News(TypedDict):
    kind: Annotated[Kind, "In order of rank."]
    product: int | None
    system: int | None
    name: Annotated[str, "The product's, or the system's."]
    text: str


@dataclass(frozen=True)
class Review:
    at: datetime
    name: str = ""
    report: int | None = None
    # Life samples and systems keep no history of results, so only a report knows the status that they gave.
    statuses: dict[str, Status] = field(default_factory=dict, compare=False)


def review_of(program: Program, day: date | None = None) -> Review:
    """From the start of `day`, or else from the last frozen report of the whole program."""
    if day is None:
        reports = program.reports.filter(product=None).values_list("frozen_at", "name", "pk", "statuses")
        if last := reports.first():
            return Review(*last)
        day = timezone.localdate() - timedelta(DAYS_WITHOUT_A_REVIEW)
    return Review(timezone.make_aware(datetime.combine(day, time.min)))


def news_of(products: QuerySet[Product], rows: Sequence[Standing], review: Review) -> dict[int, list[News]]:
    """By product."""
    earlier = _before_first_change(products, review.at)
    troubles = _of_problems(products, review.at)
    quiet = _quiet_sources([row.id for row in rows if row.status != "demonstrated"])
    return {
        row.id: [
            {"kind": kind, "product": row.id, "system": None, "name": row.name, "text": text}
            for kind, text in (
                *(_of_figures(row, earlier[row.id], review) if row.id in earlier else ()),
                *troubles[row.id],
                *quiet[row.id],
            )
        ]
        for row in rows
    }


def news_of_systems(systems: Sequence[SystemStanding], review: Review) -> Iterator[News]:
    for each in systems if review.report else ():
        was = review.statuses.get(system_key(each), "no_data")
        if was != each["status"] and not each["stale"]:
            kind, text = _of_status(was, each["status"])
            yield {"kind": kind, "product": None, "system": each["id"], "name": each["name"], "text": text}


def system_key(system: SystemStanding) -> str:
    """Among a report's statuses, where a product's is its id."""
    return f"system {system['id']}"


def _before_first_change(products: QuerySet[Product], since: datetime) -> dict[int, Digest | None]:
    """For each product that someone has changed since, its assessment until then. An upgrade is not someone."""
    changes = Change.objects.filter(product=OuterRef("pk"), at__gt=since).exclude(action=UPGRADE)
    earlier = Assessment.objects.filter(product=OuterRef("pk"), revision__lt=OuterRef("first"))
    found = dict(
        products.annotate(first=Subquery(changes.order_by("pk").values("revision")[:1]))
        .filter(first__isnull=False)
        .values_list("pk", Subquery(earlier.order_by("-revision").values("pk")[:1]))
    )
    digests = digests_of(found.values())
    return {pk: digests.get(assessment) for pk, assessment in found.items()}


def _of_figures(row: Standing, then: Digest | None, review: Review) -> Iterator[tuple[Kind, str]]:
    """At most one: a new status says more than the limit that moved with it."""
    if row.stale:
        return
    now = row.result
    was, status = then["status"] if then else "no_data", now["status"]
    if row.claims and (str(row.id) in review.statuses or was == "no_data"):
        was, status = review.statuses.get(str(row.id), was), row.status
    old, new = (each["headline"]["lower_limit"] if each else None for each in (then, now))
    moved = ""
    if then and old is not None and new is not None and wording.limit(old, now) != wording.limit(new, now):
        moved = (
            f"Its lower limit {'rose' if new > old else 'fell'} from {wording.limit(old, then)} "
            f"to {wording.limit_with_unit(new, now)}."
        )
    if was != status:
        kind, text = _of_status(was, status)
        if then and then["requirement"] and now["requirement"] not in (None, then["requirement"]):
            moved += (
                f" Its requirement was {wording.with_unit(wording.target(then['requirement'], then), then)}."
            )
        yield kind, f"{text} {moved.strip()}".strip()
    elif moved:
        # Any requirement would do: it cancels out.
        scale: Scale = {"kind": now["kind"], "requirement": 0.5, "time_unit": None}
        low, high = sorted(progress(each, scale) or 0 for each in (old, new))
        if high >= low * NOTABLE_MOVE:
            yield "limit_rose" if (new or 0) > (old or 0) else "limit_fell", moved


def _of_status(was: Status, status: Status) -> tuple[Kind, str]:
    kind: Kind = "status_fell" if status == "short" or was in _LADDER[2:] else "status_changed"
    if was in _LADDER and status in _LADDER:
        kind = "status_rose" if _LADDER.index(status) > _LADDER.index(was) else "status_fell"
    before = "First results:" if was == "no_data" else f"Went from “{wording.STATUSES[was]}” to"
    return kind, f"{before} “{wording.STATUSES[status]}”."


def _of_problems(products: QuerySet[Product], since: datetime) -> dict[int, list[tuple[Kind, str]]]:
    """One sentence for each product and kind, however many modes it is about."""
    found: dict[tuple[int, Kind], list[str]] = defaultdict(list)
    for product, mode in problems.returned_since(products, since).values_list("product", "failure_mode"):
        found[product, "mode_returned"].append(f"“{mode}”")
    for product, mode in problems.first_seen_since(products, since).values_list("product", "failure_mode"):
        found[product, "new_mode"].append(f"“{mode}”")
    for each in problems.overdue(products):
        kind: Kind = "overdue" if each.due and each.due >= timezone.localdate(since) else "still_overdue"
        found[each.product_id, kind].append(
            f"“{each.failure_mode}” ({each.owner or 'no owner'}, due {each.due})"
        )
    news: dict[int, list[tuple[Kind, str]]] = defaultdict(list)
    for (product, kind), names in found.items():
        rest = f" and {len(names) - NAMES_LISTED:,} more" if len(names) > NAMES_LISTED else ""
        opening = _OPENINGS[kind] + "s" * (kind == "new_mode" and len(names) > 1)
        news[product].append((kind, f"{opening}: {', '.join(names[:NAMES_LISTED])}{rest}."))
    return news


def _quiet_sources(products: list[int]) -> dict[int, list[tuple[Kind, str]]]:
    today = timezone.localdate()
    deliveries = defaultdict(list)
    for product, source, day in (
        Import.objects.filter(product__in=products, status__in=KEPT)
        .filter(sent_at__gt=timezone.now() - timedelta(days=365))
        .annotate(day=TruncDate("sent_at"))
        .values_list("product", "source__name", "day")
        .order_by("day")
        .distinct()
    ):
        deliveries[product, source].append(day)
    quiet: dict[int, list[tuple[Kind, str]]] = defaultdict(list)
    for (product, source), days in deliveries.items():
        if len(days) < FEWEST_DELIVERIES:
            continue
        gaps = [(later - day).days for day, later in pairwise(days)][-RECENT_GAPS:]
        usual, silence = round(median(gaps)), (today - days[-1]).days
        # Two missed deliveries, and longer than any recent pause, such as a weekend.
        if silence > max(2 * usual + 1, *gaps):
            sender = f"“{source}” has sent nothing" if source else "Nothing has been uploaded"
            rhythm = "day" if usual == 1 else counted(usual, "day")
            quiet[product].append(("source_quiet", f"{sender} for {silence} days; every {rhythm} is usual."))
    return quiet
