"""The product form's question about stopping, whose answer is the limit method."""

from collections.abc import Mapping
from typing import Any

from django import forms

import estimation
from reltrack.formatting import amount, percent, round_time_up, stage_size
from reltrack.programs.choices import Kind, Method

_EXAMPLE_REQUIREMENT = {Kind.PASS_FAIL: 0.9, Kind.TIMED: 100.0}
_USUAL_CONFIDENCE = 0.9


class _MethodWidget(forms.RadioSelect):
    template_name = "programs/method_choice.html"
    costs: Mapping[str, str] = {}

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"chosen": value, "costs": self.costs}


class MethodField(forms.ChoiceField):
    """Two plain answers, and the rarer methods under a heading of their own, all as one choice."""

    widget = _MethodWidget

    def __init__(
        self, *, kind: str, requirement: float | None, confidence: float | None, time_unit: str | None
    ) -> None:
        super().__init__(
            label="Will each stage run to a size fixed in advance, "
            "or do you want to stop as soon as the results allow?",
            help_text="Choose before you see results. A later change is noted beside the status.",
            choices=Method.choices,
        )
        known_kind = Kind.TIMED if kind == Kind.TIMED else Kind.PASS_FAIL
        unit = time_unit or "hours" if known_kind == Kind.TIMED else None
        try:
            self.widget.costs = _costs(known_kind, requirement, confidence or _USUAL_CONFIDENCE, unit)
        except ValueError:  # The form will say what is wrong with them.
            self.widget.costs = _costs(known_kind, None, _USUAL_CONFIDENCE, unit)


def _costs(kind: Kind, requirement: float | None, confidence: float, unit: str | None) -> dict[str, str]:
    """What one stage on its own takes, with no failure and with one."""
    goal = _EXAMPLE_REQUIREMENT[kind] if requirement is None else requirement
    needed = estimation.time_needed if unit else estimation.trials_needed
    plans = estimation.demonstration_plans(kind, requirement=goal, confidence=confidence, max_failures=1)
    sizes = {
        "fixed": [plan.size for plan in plans],
        "sequential": [
            needed([0], [0], requirement=goal, confidence=confidence, more_failures=count) for count in (0, 1)
        ],
    }
    opening = "For example, showing" if requirement is None else "Showing"
    shown = f"an MTBF of {stage_size(goal, unit)}" if unit else percent(goal)

    def sentence(clean: float, with_one: float) -> str:
        if unit:
            clean, with_one = round_time_up(clean), round_time_up(with_one)
        return (
            f"{opening} {shown} at {percent(confidence)} confidence takes {stage_size(clean, unit)} "
            f"with no failure, or {amount(with_one)} with one."
        )

    return {answer: sentence(*each) for answer, each in sizes.items()}
