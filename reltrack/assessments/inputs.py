"""What an assessment is computed from. Nothing here needs Django or a database."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from reltrack.programs.rules import has_run_plan

_NANO = 10**9
_SECONDS_A_DAY = 86_400
_TICKS = 27 * _NANO  # The least multiple of both.


@dataclass(frozen=True)
class Settings:
    kind: str
    confidence: float = 0.9
    method: str = "lexicographic"
    requirement: float | None = None
    mission_time: float | None = None
    time_unit: str = "hours"
    method_changed_after_data: bool = False

    @property
    def timed(self) -> bool:
        return self.kind == "timed"

    @property
    def unit(self) -> str | None:
        return self.time_unit if self.timed else None

    @property
    def sequential(self) -> bool:
        return self.method == "sequential"


@dataclass
class StageTotals:
    """A stage and the sums of its records."""

    name: str
    id: int | None = None
    what_changed: str = ""
    closed: bool = False
    starts_baseline: bool = False
    planned_size: float | None = None
    replanned: bool = False  # Its planned size was changed after results that bear on it were known.
    planned_value: float | None = None
    start_date: date | None = None
    end_date: date | None = None
    last_record_date: date | None = None
    records: int = 0
    excluded_records: int = 0
    trials: int = 0
    failures: int = 0
    _ticks: int = 0
    stopped_on_results: bool | None = None
    totals_at_closing: list[float] | None = None  # Size and failures, if it had any results by then.
    arrived_piecemeal: bool = False  # Its records came in more than one write.

    def add(
        self,
        trials: int | None,
        time: Decimal | None,
        failures: int,
        *,
        excluded: bool = False,
        on: date | None = None,
        records: int = 1,
    ) -> None:
        """Count `records` records that have these trials and failures in all, and this time each."""
        if excluded:
            self.excluded_records += records
            return
        self.records += records
        self.trials += trials or 0
        self.failures += failures
        if time:
            self._ticks += records * ticks_of(time)
        if on and (self.last_record_date is None or on > self.last_record_date):
            self.last_record_date = on

    @property
    def time(self) -> Fraction:
        return Fraction(self._ticks, _TICKS)

    @property
    def exposure(self) -> int | Fraction:
        return self.trials or self.time

    @property
    def failed_in_no_time(self) -> bool:
        return self.failures > 0 and not self.exposure

    @property
    def has_run_plan(self) -> bool:
        return has_run_plan(float(self.exposure), self.planned_size)

    def after(self, size: int | Fraction, failures: int) -> "StageTotals":
        """As it would be after that many more trials (an int), or that much more time, with these failures."""
        later = replace(self, failures=self.failures + failures)
        if isinstance(size, int):
            later.trials += size
        else:
            later._ticks += round(size * _TICKS)
        return later


def exact_time(time: Decimal) -> Fraction:
    """A stored time as it counts in every total."""
    return Fraction(ticks_of(time), _TICKS)


def ticks_of(time: Decimal) -> int:
    """Ties decide a limit, so three runs of 20 minutes, stored as 0.333333333 hours, must add up to one hour.

    A time that is a whole number of 86,400ths to all nine of its decimals counts as that fraction.
    """
    ticks = 27 * round(time * _NANO)
    step = _TICKS // _SECONDS_A_DAY
    nearest = (ticks + step // 2) // step * step
    return nearest if abs(nearest - ticks) <= 13 else ticks
