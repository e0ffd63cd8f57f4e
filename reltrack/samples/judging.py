"""A requirement's status, sentence and next step. No database."""

import math
from dataclasses import dataclass

from estimation.life.evidence import Claim, LifeEvidence, weigh_sample
from estimation.life.sample import read_sample
from reltrack.assessments.result import Status
from reltrack.formatting import ROUNDING_OF, counted, entered, of_any_size, percent, rounded
from reltrack.samples import wording
from reltrack.samples.choices import Purpose
from reltrack.samples.inputs import Data
from reltrack.samples.questions import Goal
from reltrack.samples.types import Judged


@dataclass(frozen=True)
class Case:
    """What a requirement is judged on: the latest of its samples that has values."""

    goal: Goal
    confidence: float
    data: Data
    sample: int | None = None
    stage: str | None = None
    finished: bool = False
    stopped_on_results: bool = False
    superseded_by: str | None = None  # A later stage, which has no such sample.


def judge(case: Case) -> Judged:
    goal, data = case.goal, case.data
    judged: Judged = {
        "name": goal.name,
        "required": goal.required,
        "side": goal.measure.side,
        "unit": goal.unit if goal.measure.gives == "value" else None,
        "confidence": case.confidence,
        "judged_sample": case.sample,
        "stage_name": case.stage,
        "status": "no_data",
        "sentence": data.refusal or f"The sample “{data.name}” has no values yet.",
        "next_step": f"Add values to a sample named “{data.name}”.",
        "cautions": [],
        "estimate": None,
        "lower_limit": None,
        "upper_limit": None,
        "basis": None,
        "shown": {"required": goal.required_text, "estimate": "", "limit": "", "opposite_limit": ""},
    }
    if not data.rows:
        return judged
    evidence = weigh_sample(read_sample(**data.columns()), data.model, data.shape)
    claim = evidence.claim(goal.measure.estimated_as, goal.at, confidence=case.confidence)
    found = _Judge(case, evidence, claim)
    return judged | {
        "status": "not_shown_yet" if case.superseded_by else found.status,
        "sentence": found.sentence() + found.doubt(),
        "next_step": found.next_step(),
        "cautions": found.cautions(),
        "estimate": claim.estimate,
        "lower_limit": claim.lower,
        "upper_limit": claim.upper,
        "basis": claim.basis,
        "shown": found.shown,
    }


class _Judge:
    def __init__(self, case: Case, evidence: LifeEvidence, claim: Claim) -> None:
        self.case, self.goal, self.evidence, self.claim = case, case.goal, evidence, claim
        self.at_least = self.goal.measure.side == "lower"
        sides = [(claim.lower, "lower_limit"), (claim.upper, "upper_limit")]
        (self.limit, side), (opposite, other_side) = sides if self.at_least else sides[::-1]
        self.shown = {
            "required": self.goal.required_text,
            "estimate": self._text(claim.estimate, "estimate"),
            "limit": self._text(self.limit, side),
            "opposite_limit": self._text(opposite, other_side),
        }
        # The status of the sample's own stage.
        self.status: Status = "not_shown_yet"
        if self.limit is not None and self._meets(self.limit):
            self.status = "demonstrated" if case.finished else "on_course"
        elif opposite is not None and not self._meets(opposite):
            self.status = "short"
        self.withheld = self.goal.at is None and self.limit is None and (self.at_least or not evidence.fits)

    def _meets(self, value: float) -> bool:
        return value >= self.goal.required if self.at_least else value <= self.goal.required

    def _text(self, value: float | None, figure: str) -> str:
        if value is None:
            return ""
        rounding, required = ROUNDING_OF[figure], self.goal.required
        if self.goal.measure.gives == "share":
            value = min(value, wording.ALL_BUT_CERTAIN)
            return rounded(value, as_percent=True, rounding=rounding, against=required)
        # Rounding keeps to the side of "value ≥ against", and an upper limit needs that of "value > required".
        against = required if figure != "upper_limit" else math.nextafter(required, math.inf)
        return f"{of_any_size(value, rounding, against)} {self.goal.unit}"

    def sentence(self) -> str:
        goal, shown, case = self.goal, self.shown, self.case
        confidence, required = percent(case.confidence), f"The requirement of {shown['required']}"
        bound, other_bound = ("at least", "at most") if self.at_least else ("at most", "at least")
        if self.status == "short":
            found = (
                f"With {confidence} confidence, {goal.subject} is {other_bound} {shown['opposite_limit']}."
            )
        elif self.withheld:
            found = (
                f"No limit on {goal.subject} from these data holds {confidence} confidence, so none is used."
            )
        elif self.limit is None or self.limit <= 0:
            found = (
                f"At {confidence} confidence, these data put no {goal.measure.side} limit on {goal.subject}."
            )
        else:
            found = f"With {confidence} confidence, {goal.subject} is {bound} {shown['limit']}."
        if case.superseded_by:
            then = {"short": "missed", "not_shown_yet": "not shown"}.get(self.status, "reached")
            return (
                f"{found} {required} was {then} in {case.stage}, but {case.superseded_by} has no such sample."
            )
        if self.status == "on_course":
            return f"{found} {required} is reached so far, but the test has not ended."
        if self.status != "not_shown_yet":
            return f"{found} {required} is {'not met' if self.status == 'short' else 'demonstrated'}."
        if self.claim.estimate is None:
            return f"{found} {required} is not shown yet."
        side = "meets" if self._meets(self.claim.estimate) else "misses"
        return f"{found} {required} is not shown yet. The estimate, {shown['estimate']}, {side} it."

    def doubt(self) -> str:
        instead = " So the limit comes from counting units, with no model." if self.goal.at else ""
        return f" {self.evidence.doubt}{instead}" if self.evidence.doubt else ""

    def next_step(self) -> str:
        case, estimate = self.case, self.claim.estimate
        if case.superseded_by:
            return (
                f"Add a sample “{case.data.name}” to {case.superseded_by}. If nothing that it tests has changed "
                f"since {case.stage}, say so in the requirement."
            )
        if self.status == "demonstrated":
            return "No more testing is needed."
        if self.status == "on_course":
            return "Run the test to its planned end, then mark the sample as finished."
        if self.status == "short":
            cause = "early failures" if self.goal.purpose == Purpose.LIFE else "long repairs"
            return f"Fix the cause of the {cause}, then test again in a new stage."
        if self.withheld:
            return "State the requirement as a percentile, or use a model of known shape if experience supports one."
        if not case.finished:
            return f"Run the test to its planned end.{self._sure_test()}"
        if estimate is not None and not self._meets(estimate):
            return "More testing is unlikely to show it. Improve the design, then test again in a new stage."
        return f"Run a new, larger test.{self._sure_test()}"

    def _sure_test(self) -> str:
        """The smallest test that needs no model. After failures, offering it would invite a lucky retest."""
        goal = self.goal
        if goal.at is None or goal.purpose != Purpose.LIFE or self.evidence.sample.failed_units:
            return ""
        share, time = (goal.at, goal.required) if goal.measure.takes == "share" else (goal.required, goal.at)
        units = math.ceil(math.log1p(-self.case.confidence) / math.log(share))
        return (
            f" Without a model, it takes {counted(units, 'unit')} that all last {entered(time)} {goal.unit}."
        )

    def cautions(self) -> list[str]:
        goal, data, cautions = self.goal, self.case.data, list(self.case.data.notes)
        if self.case.stopped_on_results:
            cautions.append(
                "The stage was stopped on its results, so the limit has less confidence than stated."
            )
        if not self.evidence.fits:
            return cautions
        time = goal.at if goal.measure.takes == "value" else goal.required
        if time is not None and time > (longest := data.rows[-1].value):
            cautions.append(wording.beyond_the_data(longest, goal.unit))
        return [*cautions, *self.evidence.fits[0].assumptions]
