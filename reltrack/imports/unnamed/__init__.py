"""Uploads that name no source. Nobody has said what they are, so their likeness to stored rows is asked about.

Scripts written for 0.1.0 depend on these answers. Only `STEPS` and `DECISIONS` are used from outside.
"""

from functools import partial

from reltrack.formatting import counted
from reltrack.imports.outcomes import by_id, clocks, corrections, stages, units
from reltrack.imports.outcomes.copies import leave_out_shared_rows
from reltrack.imports.outcomes.plan import OutcomePlan, Step
from reltrack.imports.outcomes.same_file import CHOICES as SAME_FILE
from reltrack.imports.unnamed import known_files, overlap

DECISIONS = {"overlap": overlap.CHOICES, "same_file": SAME_FILE, "repeated_import": None}


def _check_withdrawals(plan: OutcomePlan) -> None:
    if edited := sum(row.pk in plan.holdings.edits for row in plan.withdrawn):
        text = f"This would withdraw {counted(edited, 'record')} that someone has edited or excluded."
        if plan.by_manager:
            plan.notices.append(text)
        else:
            plan.refuse(f"{text} Only a manager's import can do that.")


STEPS: tuple[Step, ...] = (
    known_files.leave_out_known_files,
    leave_out_shared_rows,
    stages.follow_renamings,
    partial(by_id.match_by_id, is_other_test=all),
    overlap.match_by_content,
    overlap.obey_replace,
    clocks.ask_for_start,
    corrections.find_corrections,
    _check_withdrawals,
    units.warn_of_known_units,
)
