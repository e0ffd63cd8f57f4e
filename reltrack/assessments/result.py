"""The shape of an assessment. It is plain JSON: what is stored, what the API gives and what templates read."""

from typing import Literal, TypedDict

Status = Literal["demonstrated", "on_course", "short", "not_shown_yet", "no_requirement", "no_data"]
Verdict = Literal["demonstrated", "not_demonstrated", "below_requirement", "no_requirement", "no_data"]
Action = Literal[
    "none",  # The requirement is demonstrated, and its stage is closed.
    "close",
    "test",  # Sequential: run any one of the options.
    "finish",  # Fixed size: run the rest of the plan, with at most so many failures.
    "plan",  # Fixed size: give a stage the size that is recommended.
    "move_on",  # This stage cannot get there, and a later one is open.
    "fix",
    "set_requirement",
    "record_time",
    "unknown",  # The testing needed is past the supported size.
]


class Scale(TypedDict):
    """What it takes to show a figure."""

    kind: str
    requirement: float | None
    time_unit: str | None


class StageResult(TypedDict):
    id: int | None
    name: str
    what_changed: str
    closed: bool
    stopped_on_results: bool | None
    starts_baseline: bool
    date: str | None
    last_record_date: str | None
    planned_size: float | None
    planned_value: float | None
    records: int
    excluded_records: int
    trials: int | None
    time: float | None
    failures: int
    observed: float | None
    estimate: float | None
    lower_limit: float | None
    classical_lower_limit: float | None


class Decline(TypedDict):
    significant: bool
    p_value: float
    stages_pooled: int


class Headline(TypedDict):
    """The figures that pages lead with. They leave out the history where the latest stage contradicts it."""

    estimate: float | None
    lower_limit: float | None
    stage_alone: bool  # The limit too is the latest stage's own, because the test for a decline fired.


class FurtherTesting(TypedDict):
    more_failures: int
    size: float  # Trials, the failed ones included, or time.


class NextStep(TypedDict):
    action: Action
    sentence: str
    stage: str | None  # The name of the stage to act on; None for one that is yet to be added.
    new_baseline: bool  # That stage must first be made the start of a new baseline.
    options: list[FurtherTesting]
    fix_likely: bool


class Figures(Scale):
    """The numbers, from which the status is read."""

    verdict: Verdict
    provisional: bool
    confidence: float
    method: str
    method_changed_after_data: bool
    mission_time: float | None
    latest_stage: str | None
    latest_stage_id: int | None
    estimate: float | None
    lower_limit: float | None
    classical_lower_limit: float | None
    own_lower_limit: float | None
    own_upper_limit: float | None
    mission_reliability: float | None
    mission_reliability_lower_limit: float | None
    classical_extra_testing: float | None
    behind_plan: bool
    decline: Decline | None
    stages: list[StageResult]
    software_version: str


class AssessmentResult(Figures):
    """Adds every statement that pages make, so that none of them works out its own."""

    status: Status
    summary: str
    headline: Headline
    next_step: NextStep | None  # None only in a result that an earlier release stored.
    further_testing: list[FurtherTesting] | None
    warnings: list[str]
    regression: str | None  # A decline that the latest baseline set aside.
    notes: list[str]


def latest_of(result: Figures) -> StageResult | None:
    """The stage that the status is about."""
    return next((stage for stage in result["stages"] if stage["name"] == result["latest_stage"]), None)


def size_of(stage: StageResult) -> float:
    return stage["trials"] or stage["time"] or 0
