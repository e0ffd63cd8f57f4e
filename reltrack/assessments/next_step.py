"""The next step towards `demonstrated`. It never advises extending a stage whose size had to be fixed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import estimation
from reltrack.assessments.figures import tested
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.remaining import affordable, further_size
from reltrack.assessments.result import Action, FurtherTesting, Headline, NextStep, Status
from reltrack.formatting import amount, counted, percent, round_time_up, stage_size


def next_step_of(
    settings: Settings, run: Sequence[StageTotals], status: Status, headline: Headline
) -> tuple[NextStep, list[FurtherTesting] | None]:
    """`run` is the latest baseline. Also gives the further testing, where the method allows asking for it."""
    if settings.requirement is None:
        return _step("set_requirement", "Set a requirement, to see what testing remains."), None
    advisor = _Advisor(settings, settings.requirement, run, status, headline)
    further_testing = None
    try:
        further_testing = advisor.further_testing() if settings.sequential else None
        return advisor.without_testing() or advisor.with_testing(further_testing), further_testing
    except ValueError as error:  # A requirement or a plan past the supported sizes must not cost the status.
        unknown = _step("unknown", f"The testing that remains cannot be worked out: {error}.")
        return (advisor.without_testing() if status == "short" else None) or unknown, further_testing


def _step(
    action: Action,
    sentence: str,
    stage: StageTotals | None = None,
    options: Sequence[FurtherTesting] = (),
    *,
    new_baseline: bool = False,
) -> NextStep:
    return {
        "action": action,
        "sentence": sentence,
        "stage": stage.name if stage else None,
        "new_baseline": new_baseline,
        "options": list(options),
        "fix_likely": action == "fix",
    }


@dataclass
class _Advisor:
    settings: Settings
    requirement: float
    run: Sequence[StageTotals]
    status: Status
    headline: Headline

    def __post_init__(self) -> None:
        begun = [place for place, stage in enumerate(self.run) if stage.exposure or stage.failures]
        self.latest = self.run[begun[-1]] if begun else None
        # The stages in which testing can go on. Records in an earlier one would not be the latest results.
        self.open = [stage for stage in self.run[begun[-1] if begun else 0 :] if self._has_room(stage)]
        self.stage = self.open[0] if self.open else None
        if self.status == "demonstrated":
            self.stage = self.latest
        self.lenders = [stage for stage in tested(self.run) if stage is not self.stage]
        # A new stage must not borrow from the history that its predecessor fell short of.
        self.after_decline = self.headline["stage_alone"] and self.stage is not self.latest
        unit = self.settings.unit
        self.goal = f"an MTBF of {stage_size(self.requirement, unit)}" if unit else percent(self.requirement)

    def _has_room(self, stage: StageTotals) -> bool:
        if stage.closed:
            return False
        if not stage.has_run_plan:
            return True
        # A sequential stage may run past its plan, unless a later one is waiting.
        return self.settings.sequential and stage is self.run[-1]

    def further_testing(self) -> list[FurtherTesting] | None:
        if self.latest and self.latest.failed_in_no_time:
            return None
        lenders, stage = [] if self.after_decline else self.lenders, self.stage or StageTotals("")
        return [
            {"more_failures": count, "size": further_size(self.settings, lenders, stage, count)}
            for count in range(3)
        ]

    def without_testing(self) -> NextStep | None:
        latest = self.latest
        if latest and latest.failed_in_no_time:
            return _step("record_time", f"Record the test time of “{latest.name}”.", latest)
        if latest and self.status == "demonstrated":
            return self._conclude(latest)
        if latest and self.status == "short":
            sentence = (
                f"A fix is needed first: more testing of “{latest.name}” cannot be expected to demonstrate"
            )
            return _step("fix", f"{sentence} {self.goal}.")
        return None

    def with_testing(self, further_testing: list[FurtherTesting] | None) -> NextStep:
        step = self._test(further_testing) if further_testing else self._fixed_size()
        estimate = self.headline["estimate"]
        if self.status == "not_shown_yet" and estimate is not None and estimate < self.requirement:
            step["fix_likely"] = True
            step["sentence"] += (
                " At the failure rate so far that cannot be expected: a fix is probably needed first."
            )
        return step

    def _conclude(self, latest: StageTotals) -> NextStep:
        if not latest.closed:
            return _step("close", f"Testing can stop: close “{latest.name}”.", latest)
        if latest.stopped_on_results and not self.settings.sequential:
            return self._plan("To confirm this with full confidence, plan", None)
        return _step("none", "No more testing is needed.")

    def _test(self, further_testing: list[FurtherTesting]) -> NextStep:
        unit, stage = self.settings.unit, self.stage
        clean, with_one = (
            round_time_up(each["size"]) if unit else each["size"] for each in further_testing[:2]
        )
        continues = stage is not None and stage is self.latest
        noun = unit or ("trial" if clean == 1 else "trials")
        sentence = (
            f"{amount(clean)} {'more ' if continues else ''}{noun} without a failure "
            f"demonstrate{'s' if noun == 'trial' else ''} {self.goal}; "
            f"{amount(with_one)} {'if there is one' if unit else 'if one fails'}."
        )
        if not continues:
            where = f"“{stage.name}”" if stage else "a new stage"
            sentence = f"In {where}{', started as a new baseline' if self.after_decline else ''}, {sentence}"
        options: list[FurtherTesting] = [
            {"more_failures": 0, "size": clean},
            {"more_failures": 1, "size": with_one},
        ]
        return _step("test", sentence, stage, options, new_baseline=self.after_decline)

    def _fixed_size(self) -> NextStep:
        stage = self.stage
        if stage is None:
            return self._plan("Plan", None)
        if stage.planned_size is None:
            if not stage.exposure:
                return self._plan("Plan", stage)
            return self._give_up(f"If the size of “{stage.name}” was fixed in advance, enter it; otherwise")
        # A size that was changed in the light of earlier results cannot also draw on them.
        alone = self._borrows and (self.after_decline or stage.replanned)
        most = affordable(self.settings, [] if alone else self.lenders, stage.planned_size)
        if most is not None and most >= stage.failures:
            return self._finish(stage, stage.planned_size, most - stage.failures, alone=alone)
        subject = f"“{stage.name}”{', judged on its own,' if alone else ''}"
        if most is not None:
            return self._give_up(f"{subject} has had more failures than its plan can afford, so")
        if stage.exposure or self.open[1:]:
            return self._give_up(f"{subject} is too small to demonstrate {self.goal}, so")
        return self._plan(
            f"{stage_size(stage.planned_size, self.settings.unit)} cannot be enough. Plan", stage
        )

    @property
    def _borrows(self) -> bool:
        return bool(self.lenders) and self.settings.method != "classical"

    def _finish(self, stage: StageTotals, planned: float, spare: int, *, alone: bool) -> NextStep:
        left = (
            round(planned - float(stage.exposure), 9) if self.settings.timed else int(planned) - stage.trials
        )
        spare = spare if self.settings.timed else min(spare, int(left))
        failure = "more failure" if stage.failures else "failure"
        sentence = (
            f"{stage_size(left, self.settings.unit)} remain{'s' if left == 1 and not self.settings.timed else ''} "
            f"in {stage.name}, and it can afford {counted(spare, failure) if spare else f'no {failure}'}."
        )
        if alone:
            why = "was resized after results were known" if stage.replanned else "follows a decline"
            sentence = f"“{stage.name}” {why}, so start a new baseline at it. Then {sentence}"
        return _step("finish", sentence, stage, [{"more_failures": spare, "size": left}], new_baseline=alone)

    def _give_up(self, opening: str) -> NextStep:
        """The present stage cannot get there, and may not be extended."""
        if later := self.open[1:]:
            return _step("move_on", f"{opening} complete it and go on to “{later[0].name}”.", later[0])
        return self._plan(f"{opening} plan", None)

    def _plan(self, opening: str, stage: StageTotals | None) -> NextStep:
        plan, from_hope = self._recommended()
        size = round_time_up(plan.size) if self.settings.timed else plan.size
        resized = stage is not None and (stage.planned_size is not None or stage.replanned)
        # Earlier stages may not be drawn on if their results could have set this size, or their own.
        tainted = from_hope or resized or any(each.stopped_on_results for each in self.run)
        # The plan passes by the classical limit, which the adaptive one can fall below.
        unsafe = tainted or self.headline["stage_alone"] or self.settings.method == "adaptive"
        new_baseline = unsafe and bool(tested(self.run)) and self.settings.method != "classical"
        failures = (
            f"at most {counted(plan.allowed_failures, 'failure')}" if plan.allowed_failures else "no failure"
        )
        sentence = (
            f"{opening} {stage_size(size, self.settings.unit)} in {f'“{stage.name}”' if stage else 'a new stage'}"
            f"{', started as a new baseline' if new_baseline else ''}: with {failures}, that demonstrates {self.goal}."
        )
        option: FurtherTesting = {"more_failures": plan.allowed_failures, "size": size}
        return _step("plan", sentence, stage, [option], new_baseline=new_baseline)

    def _recommended(self) -> tuple[estimation.DemonstrationPlan, bool]:
        """The plan, and whether it is for a stage's planned value. It is never for the estimate."""
        kind, requirement, confidence = self.settings.kind, self.requirement, self.settings.confidence
        hoped = next((stage.planned_value for stage in reversed(self.run) if stage.planned_value), None)
        if hoped and hoped > requirement:
            with suppress(estimation.TooLargeError):
                return estimation.recommended_plan(
                    kind, requirement=requirement, confidence=confidence, hoped_value=hoped
                ), True
        return estimation.recommended_plan(kind, requirement=requirement, confidence=confidence), False
