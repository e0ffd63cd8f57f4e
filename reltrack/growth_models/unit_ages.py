"""Find the stages whose records give each unit's own age, and read those ages from the records."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate

from django.db.models import QuerySet

from reltrack.assessments.inputs import StageTotals, exact_time
from reltrack.growth_models.compute import current_baseline
from reltrack.programs.models import Outcome, Product
from reltrack.timeline import clock
from reltrack.timeline.failure_times import MAX_RECORDS, failure_logs


@dataclass
class UnitAges:
    """One stage, and so one design: across stages, a fix would look like a unit that improves with age."""

    stage: StageTotals
    serials: set[str]
    run_before: int  # Units that an earlier stage has records of.
    logged: bool  # Logs gave the ages. Otherwise they are sums of runs.
    failed: set[str] = field(default_factory=set)
    failures: dict[str, list[float]] = field(default_factory=dict)
    ends: dict[str, float] = field(default_factory=dict)
    unknown_because: str | None = None

    @property
    def ran_after_repair(self) -> bool:
        return any(ages and ages[0] < self.ends[unit] for unit, ages in self.failures.items())


def read_unit_ages(product: Product, stages: Sequence[StageTotals]) -> list[UnitAges]:
    """For each stage of the current baseline that is a fleet. Call it in a snapshot."""
    logs = failure_logs(product)
    records = Outcome.objects.filter(stage__in=[stage.id for stage in stages]).order_by()
    placed = records.filter(ended_in_failure=True, excluded=False).exclude(serial="")
    if not (with_ages := set(placed.values_list("stage", flat=True).distinct())) and not logs:
        return []
    named = list(records.filter(excluded=False).values_list("stage", "added_by", "serial").distinct())
    of_source: dict[int | None, set[str]] = defaultdict(set)
    of_stage: dict[int | None, set[str]] = defaultdict(set)
    aged: dict[int | None, set[str]] = defaultdict(set)
    for stage_id, source, serial in named:
        of_source[source].add(serial)
        of_stage[stage_id].add(serial)
    # The one clock of a log about one unit is that unit's age.
    own = {log for log, shared in logs.items() if not shared or len(of_source[log]) == 1}
    for stage_id, source, serial in named:
        if serial and source in own:
            aged[stage_id].add(serial)
    fleets, seen = [], {""}
    baseline = {stage.id for stage in current_baseline(stages)}
    for stage in stages:
        serials = of_stage[stage.id] - {""}
        fleet = UnitAges(stage, serials, len(serials & seen), logged=len(aged[stage.id]) > 1)
        if stage.id in baseline and len(serials) > 1 and (fleet.logged or stage.id in with_ages):
            try:
                _read(fleet, records.filter(stage=stage.id), own, logs.keys() - own)
            except clock.NoClockError as error:
                fleet.unknown_because = str(error)
            if fleet.logged or (fleet.ran_after_repair and not fleet.unknown_because):
                fleets.append(fleet)
        seen |= serials
    return fleets


def _read(fleet: UnitAges, records: QuerySet[Outcome], own: set[int | None], shared: set[int | None]) -> None:
    failing = records.filter(failures__gt=0, excluded=False)
    fleet.failed = set(failing.values_list("serial", flat=True).distinct())
    if max(fleet.stage.records, fleet.stage.failures) > MAX_RECORDS:
        raise clock.NoClockError(f"there are more than {MAX_RECORDS:,} records or failures")
    exact, runs = lru_cache(maxsize=4096)(exact_time), defaultdict(list)
    rows = records.order_by("pk").values_list(
        "serial", "time", "failures", "ended_in_failure", "date", "added_by", "excluded"
    )
    for serial, time, failures, at_its_end, day, source, excluded in rows.iterator(chunk_size=10_000):
        log = source if source in own else None
        if excluded:
            # The unit aged all the same, and the log's later ages rest on this gap.
            if log is not None and serial in fleet.serials:
                runs[serial].append(clock.Run(exact(time), 0, day, log=log))
            continue
        if not serial or source in shared:
            raise clock.NoClockError("some records do not say which unit ran")
        if failures and (not at_its_end or (failures > 1 and time and log is None)):
            raise clock.NoClockError("a record gives failures without saying when they happened")
        runs[serial].append(clock.Run(exact(time), failures, day, log=log))
    for serial, entered in runs.items():
        unit = clock.in_order(entered)
        ages = [float(age) for age in accumulate(run.time for run in unit)]
        fleet.failures[serial] = [
            age for age, run in zip(ages, unit, strict=True) for _ in range(run.failures)
        ]
        fleet.ends[serial] = ages[-1]
