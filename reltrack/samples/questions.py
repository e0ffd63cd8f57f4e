"""The questions that can be put to a sample. Each is JSON: {"measure": "life", "at": 0.9}."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from reltrack.formatting import entered, percent
from reltrack.samples.choices import Purpose
from reltrack.samples.rules import LARGEST_VALUE, number_error

Question = dict[str, Any]

MAX_QUESTIONS = 8
STRESS_STRENGTH = "stress_strength"
_LOWEST_SHARE, _HIGHEST_SHARE = 1e-9, 1 - 1e-9


@dataclass(frozen=True)
class Measure:
    estimated_as: str  # One of `estimation.LIFE_MEASURES`.
    side: Literal["lower", "upper"]  # The limit that a claim rests on.
    takes: Literal["share", "value", "band"] | None
    gives: Literal["share", "value", "rate", "ratio"]
    choice: str  # As the form offers it.
    subject: str  # As a sentence names it.

    def about(self, question: Question, unit: str) -> str:
        if self.takes == "share":
            rest = f"{(100 - 100 * Decimal(repr(question['at']))).normalize():f}"
            return self.subject.format(at=percent(question["at"]), rest=rest)
        return self.subject.format(
            **{key: f"{entered(question[key])} {unit}" for key in ("at", "up_to") if key in question}
        )


@dataclass(frozen=True)
class Goal:
    """A question, and the answer that is required."""

    purpose: str
    measure: Measure
    at: float | None
    required: float
    unit: str
    sample_name: str

    @property
    def subject(self) -> str:
        return self.measure.about({} if self.at is None else {"at": self.at}, self.unit)

    @property
    def required_text(self) -> str:
        as_share = self.measure.gives == "share"
        return percent(self.required) if as_share else f"{entered(self.required)} {self.unit}"

    @property
    def name(self) -> str:
        subject, sign = self.subject.removeprefix("the "), "≥" if self.measure.side == "lower" else "≤"
        return f"{self.sample_name}: {subject} {sign} {self.required_text}"


_RELIABILITY = Measure("reliability", "lower", "value", "share", "Reliability at", "reliability at {at}")
_WITHIN = Measure("within", "lower", "band", "share", "Share between", "the share between {at} and {up_to}")
_VARIATION = Measure(
    "variation", "upper", None, "ratio", "Coefficient of variation", "the coefficient of variation"
)
_SURVIVAL = Measure(
    "", "lower", None, "share", "Stress-strength reliability", "the chance that strength exceeds stress"
)

MEASURES: dict[str, dict[str, Measure]] = {
    Purpose.LIFE: {
        "life": Measure("life", "lower", "share", "value", "Life survived by (90% is B10)", "B{rest} life"),
        "reliability": _RELIABILITY,
        "mean": Measure("mean", "lower", None, "value", "Mean life", "mean life"),
        "failure_rate": Measure(
            "failure_rate", "upper", "value", "rate", "Failure rate at", "the failure rate at {at}"
        ),
        "within": _WITHIN,
        "variation": _VARIATION,
    },
    Purpose.STRENGTH: {
        STRESS_STRENGTH: _SURVIVAL,
        "strength": Measure(
            "life", "lower", "share", "value", "Strength reached by", "the strength that {at} of units reach"
        ),
        "reliability": _RELIABILITY,
        "mean": Measure("mean", "lower", None, "value", "Mean strength", "mean strength"),
        "within": _WITHIN,
        "variation": _VARIATION,
    },
    Purpose.STRESS: {
        STRESS_STRENGTH: _SURVIVAL,
        "stress": Measure(
            "repair_time",
            "upper",
            "share",
            "value",
            "Stress that covers",
            "the stress that covers {at} of cases",
        ),
        "share_below": Measure(
            "maintainability", "lower", "value", "share", "Share below", "the share of stresses below {at}"
        ),
        "mean": Measure("mean", "upper", None, "value", "Mean stress", "mean stress"),
        "within": _WITHIN,
        "variation": _VARIATION,
    },
    Purpose.REPAIR_TIME: {
        "repair_time": Measure(
            "repair_time",
            "upper",
            "share",
            "value",
            "Time that covers",
            "the time that covers {at} of repairs",
        ),
        "maintainability": Measure(
            "maintainability", "lower", "value", "share", "Share done in", "the share of repairs done in {at}"
        ),
        "mean": Measure("mean", "upper", None, "value", "Mean repair time", "mean repair time"),
        "within": _WITHIN,
        "variation": _VARIATION,
    },
}
MEASURE_NAMES = sorted({name for measures in MEASURES.values() for name in measures})

REQUIRABLE = ("life", "reliability", "repair_time", "maintainability", "mean")

_USUAL: dict[str, list[Question]] = {
    Purpose.LIFE: [{"measure": "life", "at": 0.9}, {"measure": "mean"}],
    Purpose.STRENGTH: [{"measure": "strength", "at": 0.99}, {"measure": "mean"}],
    Purpose.STRESS: [{"measure": "stress", "at": 0.99}, {"measure": "mean"}],
    Purpose.REPAIR_TIME: [{"measure": "repair_time", "at": 0.95}, {"measure": "mean"}],
}
_KEYS = {None: set(), "share": {"at"}, "value": {"at"}, "band": {"at", "up_to"}}
_NEEDS: dict[str | None, str] = {
    None: "takes no number",
    "share": "needs one share",
    "value": "needs one value",
    "band": "needs two values",
}


def goal_errors(purpose: str, measure: str, at: float | None, required: float) -> dict[str, str]:
    """Map each field of a requirement that is at fault to its message."""
    offered = [name for name in REQUIRABLE if name in MEASURES[purpose]]
    if measure not in offered:
        return {"measure": f"A {purpose.replace('_', ' ')} sample takes one of: {', '.join(offered)}."}
    asked, errors = MEASURES[purpose][measure], {}
    for field, number, kind in (("at", at, asked.takes), ("required", required, asked.gives)):
        if (number is None) != (kind is None):
            errors[field] = f"This measure {_NEEDS[kind]} here."
        elif number is None:
            continue
        elif kind == "share" and not _LOWEST_SHARE <= number <= _HIGHEST_SHARE:
            errors[field] = f"Give a share between 0 and 1 (0.9 means 90%), not {number:g}."
        elif not number > 0 or number_error(number):
            errors[field] = f"Give a time above 0 and at most {LARGEST_VALUE:g}, not {number:g}."
    return errors


def usual_questions(purpose: str, mission_time: float | None) -> list[Question]:
    first, *others = _USUAL[purpose]
    mission = [{"measure": "reliability", "at": mission_time}] if mission_time else []
    return [first, *mission, *others]


def questions_error(purpose: str, questions: Any) -> str | None:
    if not isinstance(questions, list) or not all(isinstance(question, dict) for question in questions):
        return "Give a list of questions, each with a measure."
    if len(questions) > MAX_QUESTIONS:
        return f"A sample can have at most {MAX_QUESTIONS} questions."
    for number, question in enumerate(questions, start=1):
        if error := _question_error(MEASURES[purpose], question):
            return f"Question {number} {error}."
        if question in questions[: number - 1]:
            return f"Question {number} repeats an earlier one."
    return None


def _question_error(measures: dict[str, Measure], question: Question) -> str | None:
    if question.get("measure") not in list(measures):
        return f"must ask for one of: {', '.join(measures)}"
    takes = measures[question["measure"]].takes
    if question.keys() - {"measure"} != _KEYS[takes]:
        return _NEEDS[takes]
    for number in (question[key] for key in _KEYS[takes]):
        if type(number) not in (int, float) or abs(number) > LARGEST_VALUE or number_error(number):
            return "has a number that is out of range"
    if takes == "share" and not _LOWEST_SHARE <= question["at"] <= _HIGHEST_SHARE:
        return f"needs a share between 0 and 1 (0.9 means 90%), not {question['at']:g}"
    if takes == "band" and question["at"] >= question["up_to"]:
        return "needs the lower value first"
    return None
