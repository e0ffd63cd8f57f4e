"""Turn a stage's test records into units, each with a life or a suspension."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from estimation import NoAnswerError
from reltrack.formatting import counted
from reltrack.imports.models import Import
from reltrack.programs.models import Outcome, Stage
from reltrack.readers import stage_key
from reltrack.samples import rules


class Run(NamedTuple):
    pk: int
    record_id: str
    serial: str
    date: date | None
    time: Decimal
    failures: int
    ended_in_failure: bool

    def __str__(self) -> str:
        return self.record_id or f"#{self.pk}"


@dataclass(frozen=True)
class Unit:
    value: float
    failed: bool
    serial: str


def units_of(stage: Stage, *, by_serial: bool) -> tuple[list[Unit], list[str]]:
    """The units and notes on how they were made. Raises NoAnswerError where the records do not show lives."""
    rows = stage.outcomes.filter(excluded=False, trials=None).values_list(*Run._fields)[
        : rules.MAX_RECORDS + 1
    ]
    runs = [Run(*row) for row in rows]
    if len(runs) > rules.MAX_RECORDS:
        raise NoAnswerError(f"A sample can be taken from at most {rules.MAX_RECORDS:,} records of a stage.")
    _refuse_one_clock(stage)
    runs = [run for run in runs if run.time or run.failures]
    serials: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        serials[stage_key(run.serial)].append(run)
    unnamed = serials.pop("", [])
    histories = [_in_order(history) for history in serials.values()]
    units, notes = _first_lives(histories, unnamed) if by_serial else _each_run(histories, unnamed)
    if len(units) > rules.MAX_ROWS:
        raise NoAnswerError(f"The records make {len(units):,} units, and a sample takes {rules.MAX_ROWS:,}.")
    if excluded := stage.outcomes.filter(excluded=True).count():
        notes.append(f"The sample leaves out {counted(excluded, 'excluded record')}, test time included.")
    earlier = Outcome.objects.filter(stage__product=stage.product_id, stage__position__lt=stage.position)
    if serials and (used := serials.keys() & map(stage_key, _serials(earlier))):
        notes.append(
            f"Only this stage's time counts, although {counted(len(used), 'unit')} ran in an earlier stage."
        )
    return units, notes


def _serials(records: QuerySet[Outcome]) -> Iterator[str]:
    return records.order_by().values_list("serial", flat=True).distinct().iterator()


def _refuse_one_clock(stage: Stage) -> None:
    """Such a log's records are the gaps between the failures of the whole test, whichever unit they name."""
    sources = stage.outcomes.filter(excluded=False).values("added_by")
    if log := Import.objects.filter(change__in=sources, report__clock_of="test").only("name").first():
        raise NoAnswerError(
            f"“{log.name}” is a failure log with one clock for the whole test, so it does not give the age "
            "of any unit. Enter the lives in a sample of their own."
        )


def _in_order(history: list[Run]) -> list[Run]:
    undated = [run for run in history if run.date is None]
    if undated and len(undated) < len(history) and any(run.failures for run in history):
        raise NoAnswerError(
            f"Record {undated[0]} of unit “{undated[0].serial}” has no date and others have one, so it is not "
            "known which ran before the failure. Give it a date."
        )
    return sorted(history, key=lambda run: (run.date or date.min, run.pk))


def _first_lives(histories: list[list[Run]], unnamed: list[Run]) -> tuple[list[Unit], list[str]]:
    if unnamed:
        raise NoAnswerError(
            f"Record {unnamed[0]} has no unit serial, so its time belongs to no unit ({len(unnamed):,} in all). "
            "Give the serials or, if each record is the whole test of one unit, take a unit for each record."
        )
    units, later = [], 0
    for history in histories:
        last = next((place for place, run in enumerate(history) if run.failures), len(history) - 1)
        units.append(_unit(history[: last + 1]))
        later += len(history) - last - 1
    note = f"A life ends at the unit's first failure, which leaves out {counted(later, 'later record')}."
    return units, [note] if later else []


def _each_run(histories: list[list[Run]], unnamed: list[Run]) -> tuple[list[Unit], list[str]]:
    for history in histories:
        if not all(run.failures for run in history[:-1]):
            raise NoAnswerError(
                f"Unit “{history[0].serial}” ran on from one record to the next, so a record is not a whole "
                "life. Take a unit for each serial, which adds its records up."
            )
    runs = [*unnamed, *(run for history in histories for run in history)]
    note = "Each record is taken for one unit that started as new. That is wrong if it pools several units, "
    return [_unit([run]) for run in runs], [f"{note}or if a repair left the unit worn."]


def _unit(runs: list[Run]) -> Unit:
    last = runs[-1]
    if last.failures > 1:
        raise NoAnswerError(
            f"Record {last} has {last.failures:,} failures, so it does not give one unit's life. "
            "Split it into a record for each failure, or enter the lives in a sample of their own."
        )
    if last.failures and not last.ended_in_failure:
        raise NoAnswerError(
            f"The failure of record {last} fell somewhere within its run, so the life is not known. "
            "If the run ended at the failure, edit the record to say so."
        )
    return Unit(float(sum(run.time for run in runs)), bool(last.failures), last.serial)
