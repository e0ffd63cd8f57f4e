"""Say which of people's edits and exclusions an import does not keep."""

from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models.source import Mode

_MOST_NAMED = 10


def warn_of_losses(plan: OutcomePlan) -> None:
    holdings = plan.holdings
    withdrawn = [row for row in plan.withdrawn if row.pk in holdings.edits]
    overruled = [
        row
        for row, changes in plan.corrections
        if any(holdings.was_edited(row, name) and getattr(row, name) != new for name, new in changes.items())
    ]
    for rows, fate in (
        (withdrawn, "Edited or excluded in reltrack, and now withdrawn because the file lacks them"),
        (overruled, "Edited in reltrack, and now overwritten because the file has a new value"),
    ):
        if rows:
            named = "; ".join(_name(plan, row) for row in rows[:_MOST_NAMED])
            more = f"; and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
            plan.notices.append(f"{fate}: {named}{more}.")
    if plan.mode == Mode.REPLACE and len(plan.withdrawn) > len(plan.matched) + 1:
        plan.notices.append(
            f"This withdraws {counted(len(plan.withdrawn), 'record')}, more than it keeps. "
            f"Is it really the whole sheet of “{plan.source}”?"
        )


def _name(plan: OutcomePlan, row: Stored) -> str:
    name = f"{row.record_id or row.serial or f'#{row.pk}'} in {plan.holdings.names[row.stage]}"
    return f"{name} (excluded: {row.exclusion_reason[:80]})" if row.excluded else name
