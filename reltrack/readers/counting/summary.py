"""Say what a reading comes to."""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from ..model import Reading, ReadRecord
from ..numbers import EXACT
from ..problems import printable

_SHOWN_STAGES = 4


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _totals(records: Sequence[ReadRecord], time_unit: str | None, trial: str = "trial") -> tuple[str, str]:
    failures = sum([record.failures for record in records if record.failures and not record.excluded])
    if not time_unit:
        trials = sum([record.trials or 0 for record in records if not record.excluded])
        return plural(trials, trial), f"{failures:,} failed"
    with localcontext(EXACT):
        time = sum([record.time for record in records if record.time and not record.excluded], Decimal(0))
        shown = round(time, 3) or time
        return f"{shown.normalize():,f} {time_unit}", plural(failures, "failure")


def counted(
    rows: int, records: Sequence[ReadRecord], time_unit: str | None, row: str = "row", trial: str = "trial"
) -> str:
    """Such as "200 rows are 10 units; 3 failed." """
    size, failures = _totals(records, time_unit, trial)
    excluded = sum(1 for record in records if record.excluded)
    rest = f"; {excluded:,} more excluded" if excluded else ""
    return f"{plural(rows, row)} {'is' if rows == 1 else 'are'} {size}; {failures}{rest}."


def stage_totals(reading: Reading) -> str:
    """Such as "EVT: 10 trials, 3 failed; DVT: 20 trials, 1 failed"."""
    if not 1 < len(reading.stages) <= _SHOWN_STAGES:
        totals = ", ".join(_totals(reading.records, reading.time_unit))
        return totals if len(reading.stages) == 1 else f"{totals}, in {len(reading.stages):,} stages"
    return "; ".join(
        f"{printable(name, 40)}: "
        + ", ".join(_totals([r for r in reading.records if r.stage == name], reading.time_unit))
        for name in reading.stages
    )
