"""Is a source's file its whole sheet so far, or only new results? Asked once, and then obeyed."""

from reltrack.imports.outcomes.holdings import UNCLAIMED
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models.source import Mode

CHOICES = dict(Mode.choices)
CHANGE_CHOICES = {
    "always": "Yes, from now on",
    "once": "Yes, but only for this file",
    "no": "No, take this file as the source's others",
}
_WHAT_IT_SENDS = {Mode.REPLACE: "the whole sheet so far", Mode.ADD: "only new results"}


def settle_mode(plan: OutcomePlan) -> None:
    assert plan.source
    source, given, imports = plan.source, plan.options.get("mode"), plan.holdings.imports
    if not source.mode:
        message = f"Is a file from “{source}” the whole sheet so far, or only new results?"
        plan.mode = plan.decide(plan.options, "mode", message, CHOICES) or ""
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
        answer = plan.decide(plan.options, "change_mode", message, CHANGE_CHOICES)
        plan.mode = source.mode if answer == "no" else given


def lasting_mode(plan: OutcomePlan) -> str:
    """The source's mode after the import."""
    assert plan.source
    return (plan.source.mode if plan.options.get("change_mode") == "once" else "") or plan.mode
