"""Uploads from a source: its mode says what a file does to the records that the source has sent before."""

from reltrack.imports.outcomes import (
    adoption,
    by_id,
    clocks,
    corrections,
    edits,
    likeness,
    modes,
    replacing,
    stages,
    units,
)
from reltrack.imports.outcomes.copies import leave_out_shared_rows
from reltrack.imports.outcomes.plan import OutcomePlan, Step
from reltrack.programs.models.source import Mode

DECISIONS = {
    "mode": modes.CHOICES,
    "change_mode": modes.CHANGE_CHOICES,
    units.OPTION: units.CHOICES,
    adoption.OPTION: None,
}


def _if_replacing(step: Step) -> Step:
    return lambda plan: step(plan) if plan.mode == Mode.REPLACE else None


def _if_adding(step: Step) -> Step:
    return lambda plan: step(plan) if plan.mode != Mode.REPLACE else None


def _take_every_file(plan: OutcomePlan) -> None:
    plan.fingerprints = [(part.of_bytes, part.of_reading) for part in plan.parts]


STEPS: tuple[Step, ...] = (
    modes.settle_mode,
    adoption.settle_records,
    _take_every_file,
    leave_out_shared_rows,
    stages.follow_renamings,
    _if_replacing(replacing.replace_records),
    _if_adding(by_id.match_by_id),
    _if_adding(clocks.withdraw_old_ends),
    corrections.find_corrections,
    _if_adding(units.settle_known_units),
    _if_adding(clocks.ask_for_start),
    edits.warn_of_losses,
    likeness.warn_of_repeats,
    units.warn_of_known_units,
    _if_replacing(stages.find_emptied_stages),
)
