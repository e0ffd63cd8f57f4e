"""The exact sums of each stage's records, carried on from the last assessment's where the history allows."""

from collections import defaultdict
from dataclasses import asdict, dataclass

from django.db.models import Count, F, Max, Min, Q, QuerySet, Sum

from reltrack import __version__
from reltrack.assessments.inputs import ticks_of
from reltrack.assessments.models import Tally
from reltrack.programs.models import Outcome, Product

# With fewer records, or more entries in the history since, counting again is about as quick.
FEWEST_RECORDS, MOST_ENTRIES = 1_000, 400

_RECORD = Q(subject_type=Outcome._meta.label_lower)
_MOVE = Q(fields__has_any_keys=["stage", "stage_id"])
_OF_ONE_STAGE = _RECORD & Q(action__in=["changed", "deleted", "restored"]) & ~_MOVE
# The entries of the history after which each record that was there before still counts as it did.
# What they add is their subject, or names them as its `added_by`. Imports put theirs on the list.
ONLY_ADDING = [Q(action__in=["created", "froze"]), Q(action="changed") & ~_RECORD]


@dataclass
class Sums:
    """Dates and moments are ISO text, which sorts as they do."""

    records: int = 0
    excluded_records: int = 0
    trials: int = 0
    failures: int = 0
    ticks: int = 0
    last_date: str = ""
    first_arrival: str = ""
    last_arrival: str = ""


def sums_of(product: Product, stages: set[int]) -> dict[int, Sums]:
    """For those of the stages that have records. Call it inside a snapshot or a write."""
    kept, added = _still_true(product)
    sums = defaultdict(Sums, {stage: each for stage, each in kept.items() if stage in stages})
    uncounted = stages - sums.keys()
    if added:
        # With a condition on the stage itself, the database would go through all of its records.
        new = Outcome.objects.filter(added).alias(unindexed=F("stage") + 0).filter(unindexed__in=list(sums))
        _add(sums, new, product.timed)
    _add(sums, Outcome.objects.filter(stage__in=uncounted), product.timed)
    return dict(sums)


def keep(product_id: int, revision: int, sums: dict[int, Sums]) -> None:
    if sum(each.records + each.excluded_records for each in sums.values()) >= FEWEST_RECORDS:
        as_json = {stage: asdict(each) for stage, each in sums.items()}
        Tally(product_id=product_id, revision=revision, release=__version__, sums=as_json).save()


def _still_true(product: Product) -> tuple[dict[int, Sums], Q]:
    """The kept sums that no write has undone, and the records added since. In any doubt, none."""
    tally = Tally.objects.filter(product=product, release=__version__).annotate(now=F("product__revision"))
    if (kept := tally.first()) is None or kept.now < kept.revision:
        return {}, Q()
    sums = {int(stage): Sums(**each) for stage, each in kept.sums.items()}
    if kept.now == kept.revision:
        return sums, Q()
    since = product.changes.filter(revision__gt=kept.revision).order_by()
    entries = since.annotate(adds=Q(*ONLY_ADDING, _connector=Q.OR), edits=_OF_ONE_STAGE, of_record=_RECORD)
    rows = entries.values_list("pk", "revision", "subject_id", "adds", "edits", "of_record", named=True)
    history = list(rows[: MOST_ENTRIES + 1])
    is_whole = len(history) <= MOST_ENTRIES and len({e.revision for e in history}) == kept.now - kept.revision
    if not is_whole or not all(entry.adds or entry.edits for entry in history):
        return {}, Q()
    edited = Outcome.with_deleted.filter(pk__in=[entry.subject_id for entry in history if entry.edits])
    for stage in edited.values_list("stage", flat=True):
        sums.pop(stage, None)
    typed = [entry.subject_id for entry in history if entry.adds and entry.of_record]
    others = [entry.pk for entry in history if not entry.of_record]
    return sums, Q(pk__in=typed) | Q(added_by__in=others)


def _add(sums: defaultdict[int, Sums], records: QuerySet[Outcome], timed: bool) -> None:
    groups = (
        records.order_by()
        .values_list("stage", "excluded")
        .annotate(
            Count("pk"), Sum("trials"), Sum("failures"), Max("date"), Min("created_at"), Max("created_at")
        )
    )
    for stage, excluded, count, trials, failures, day, *arrivals in groups:
        each = sums[stage]
        first, last = (moment.isoformat(timespec="microseconds") for moment in arrivals)
        each.first_arrival = min(first, each.first_arrival or first)
        each.last_arrival = max(last, each.last_arrival)
        if excluded:
            each.excluded_records += count
        else:
            each.records += count
            each.trials += trials or 0
            each.failures += failures
            each.last_date = max(day.isoformat() if day else "", each.last_date)
    if timed:  # Times are grouped here and summed in Python, because SQLite would add them as floats.
        times = records.filter(excluded=False).order_by().values_list("stage", "time").annotate(Count("pk"))
        for stage, time, count in times.iterator(chunk_size=10_000):
            sums[stage].ticks += count * ticks_of(time)
