"""Read the failure times of a baseline from its records, where they are known."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from django.db.models import QuerySet

from reltrack.assessments.inputs import StageTotals, exact_time
from reltrack.imports.models import Import
from reltrack.programs.models import Outcome, Product
from reltrack.timeline import clock

MAX_RECORDS = 150_000


@dataclass(frozen=True)
class FailureTimes:
    times: Sequence[float] = ()
    pooled_stages: Sequence[str] = ()  # Those in which several units ran side by side.
    unknown_because: str | None = None
    modes: Sequence[str] = ()  # One for each time, as the records spell them.


def read_failure_times(
    product: Product, stages: Sequence[StageTotals], fleets: Collection[int | None] = ()
) -> FailureTimes:
    """Call it in a snapshot at the revision of the totals. `fleets` are stages whose units have their own ages."""
    # A stage without failures only adds its total to the clock.
    failing = {stage.id: stage for stage in stages if stage.failures}
    if not failing:
        return FailureTimes()
    for stage in failing.values():
        if stage.id in fleets:
            return _unknown(stage, "each unit has its own age, and ages are not added up into one clock")
    if sum(max(stage.records, stage.failures) for stage in failing.values()) > MAX_RECORDS:
        return FailureTimes(unknown_because=f"There are more than {MAX_RECORDS:,} records or failures.")
    records = Outcome.objects.filter(stage__in=failing, excluded=False)
    unknown = records.filter(failures__gt=0, ended_in_failure=False).order_by()
    for stage_id in unknown.values_list("stage", flat=True)[:1]:
        return _unknown(failing[stage_id], "a record gives failures without saying when they happened")

    runs = _runs_by_stage(product, records)
    failures: list[tuple[float, str]] = []
    pooled, start = [], Fraction(0)
    for stage in stages:
        if stage.failures:
            if any(run.failures > 1 and run.time and run.log is None for run in runs[stage.id]):
                return _unknown(stage, "a run has several failures, and only the last one's time is known")
            try:
                of_stage, units = clock.failures_in_order(runs[stage.id], start)
            except clock.NoClockError as error:
                return _unknown(stage, str(error))
            failures += of_stage
            if units > 1:
                pooled.append(stage.name)
        start += stage.time
    return FailureTimes([time for time, _ in failures], pooled, modes=[mode for _, mode in failures])


def _unknown(stage: StageTotals, cause: str) -> FailureTimes:
    return FailureTimes(unknown_because=f"In “{stage.name}”, {cause}.")


def _runs_by_stage(product: Product, records: QuerySet[Outcome]) -> dict[int | None, list[clock.Run]]:
    logs = failure_logs(product)
    exact = lru_cache(maxsize=4096)(exact_time)
    runs: dict[int | None, list[clock.Run]] = defaultdict(list)
    rows = records.order_by("pk").values_list(
        "stage", "time", "failures", "date", "serial", "lab", "added_by", "failure_mode"
    )
    for stage, time, failures, day, serial, lab, source, mode in rows.iterator(chunk_size=10_000):
        log = source if source in logs else None
        runs[stage].append(
            clock.Run(exact(time), failures, day, serial, lab, log, logs.get(source, False), mode)
        )
    return runs


def failure_logs(product: Product) -> dict[int | None, bool]:
    """For each imported failure log, by its entry in the history: whether it has one clock for all units."""
    stored = Import.objects.filter(product=product, change__isnull=False)
    clocks = stored.values_list("change", "report__clock_of")
    return {change: clock_of == "test" for change, clock_of in clocks if clock_of in ("test", "serial")}
