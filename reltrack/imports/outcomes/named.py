"""Uploads from a source: its mode says what a file does to the records that the source has sent before."""

from typing import Any

from reltrack.imports.outcomes import (
    adoption,
    by_id,
    clocks,
    corrections,
    likeness,
    replacing,
    same_file,
    stages,
    units,
)
from reltrack.imports.outcomes.holdings import UNCLAIMED
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models.source import Mode

DECISIONS: dict[str, Any] = {
    "mode": dict(Mode.choices),
    "change_mode": {
        "always": "Yes, from now on",
        "once": "Yes, but only for this file",
        "no": "No, take this file as the source's others",
    },
    "as_before": {"yes": "Count it as the earlier files", "no": "Count it afresh"},
    units.OPTION: units.CHOICES,
    adoption.OPTION: None,
}
_WHAT_IT_SENDS = {Mode.REPLACE: "the whole sheet so far", Mode.ADD: "only new results"}
_FIRST = (adoption.settle_records, same_file.leave_out_shared_rows, stages.follow_renamings)
_WARNINGS = (corrections.warn_of_losses, likeness.warn_of_repeats, units.warn_of_known_units)
_REPLACING = (replacing.replace_records, corrections.find_corrections, stages.find_emptied_stages)
_ADDING = (
    by_id.match_by_id,
    clocks.join_by_ids,
    corrections.find_corrections,
    units.settle_known_units,
    clocks.ask_for_start,
)


def compare(plan: OutcomePlan) -> None:
    plan.fingerprints = [(part.of_bytes, part.of_reading) for part in plan.parts]
    plan.run(_settle_mode, *_FIRST)
    plan.run(*(_REPLACING if plan.mode == Mode.REPLACE else _ADDING), *_WARNINGS, units.note_meters)


def _settle_mode(plan: OutcomePlan) -> None:
    assert plan.source
    source, given, imports = plan.source, plan.options.get("mode"), plan.holdings.imports
    if not source.mode:
        message = f"Is a file from “{source}” the whole sheet so far, or only new results?"
        plan.mode = plan.decide(plan.options, "mode", message, DECISIONS["mode"]) or ""
        if not plan.mode and not imports.filter(UNCLAIMED).exists():
            plan.postponed.add("mode")  # With nothing to replace, either mode adds every row.
    elif given in (None, source.mode) or not imports.filter(source=source).exists():
        plan.mode = given or source.mode
    else:
        # A slip here would withdraw all that the source has sent, or count it twice.
        message = (
            f"“{source}” has been sending {_WHAT_IT_SENDS[Mode(source.mode)]}, but this file is said to be "
            f"{_WHAT_IT_SENDS[Mode(given)]}. Is that meant?"
        )
        answer = plan.decide(plan.options, "change_mode", message, DECISIONS["change_mode"])
        plan.mode = source.mode if answer == "no" else given
