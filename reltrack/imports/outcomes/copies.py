"""Two files of one upload may be versions of one sheet."""

from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models.source import Mode
from reltrack.readers import shared_rows
from reltrack.readers.model import CHOICES


def leave_out_shared_rows(plan: OutcomePlan) -> None:
    if shared := shared_rows.shared_rows(plan.new, plan.reading.layout):
        message = shared_rows.describe(shared)
        # Among new results every row counts, unless the sender says otherwise.
        adds = plan.mode == Mode.ADD and "copies" not in plan.options and not plan.by_hand
        if adds:
            plan.notices.append(f"{message} Each is counted.")
        options = plan.options | ({"copies": "each"} if adds else {})
        if plan.decide(options, "copies", message, CHOICES["copies"]) == "once":
            plan.new = shared_rows.without(plan.new, shared)
            plan.notices.append(f"{message} They are counted once.")
