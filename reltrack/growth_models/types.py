"""A growth model and a planned curve as JSON: what is stored, what the API gives and what pages read."""

from typing import Annotated, Literal, NotRequired, TypedDict, TypeGuard

from reltrack.programs.choices import Kind, TimeUnit
from reltrack.results.freshness import Freshness


class GrowthPlanStage(TypedDict):
    id: int
    name: str
    time: Annotated[
        float | None, "Its planned time or trials, or else those so far. Null from the first with neither."
    ]
    ends_at: Annotated[float | None, "Cumulative test time, or trials."]
    planned_value: Annotated[
        float | None, "The curve's average MTBF, or reliability, over the stage. Rounded."
    ]


class GrowthPlanPoint(TypedDict):
    at: Annotated[float, "Cumulative test time, or trials."]
    failures: float
    mtbf: NotRequired[Annotated[float, "Of a timed product."]]
    reliability: NotRequired[Annotated[float, "Of a pass/fail product."]]


class GrowthPlan(TypedDict):
    curve: Annotated[str, ("idealised", "pm2", "pm2_discrete")]
    parameters: dict[str, float]
    reaches_requirement_at: Annotated[float | None, "Time, or trial. Null if never, or with no requirement."]
    growth_potential: Annotated[float | None, "PM2 only: the level that endless testing would approach."]
    stages: list[GrowthPlanStage]
    points: list[GrowthPlanPoint]


class GrowthFitTest(TypedDict):
    name: str
    statistic: float
    p_value: float
    degrees_of_freedom: int | None
    rejected: Annotated[bool, "The p-value is below 0.05."]


class GrowthTrendTest(TypedDict):
    name: str
    statistic: float
    p_growth: Annotated[float, "One-sided."]
    p_decline: Annotated[float, "One-sided."]


class GrowthStage(TypedDict):
    id: int
    name: str
    tested: Annotated[float, "Its own test time, or trials."]
    failures: int
    ends_at: float
    cumulative_failures: int
    observed: Annotated[float | None, "Its own MTBF, or reliability. Null if unbounded."]
    planned_value: Annotated[float | None, "As stored on the stage."]


class ObservedFailures(TypedDict):
    at: float
    failures: Annotated[int, "Cumulative."]


class FittedPoint(TypedDict):
    at: Annotated[float, "Cumulative test time, or trials."]
    failures: Annotated[float, "Expected by then."]
    failures_lower: float
    failures_upper: float
    estimate: Annotated[float, "MTBF, or reliability."]
    lower_limit: float
    upper_limit: float


class Figures(TypedDict):
    """A result without a fit has these keys too, all null. Ask `is_fitted` before reading them."""

    limits_are_exact: Annotated[bool, "Those in `curve` never are."]
    beta: Annotated[float, "Maximum likelihood. Below 1 means growth."]
    beta_lower: float
    beta_upper: float
    scale: Annotated[float | None, "λ, by maximum likelihood."]
    estimate: Annotated[float, "The MTBF now, or the latest stage's reliability, by maximum likelihood."]
    lower_limit: Annotated[float, "On `estimate`. Not rounded, and not the limit of the status."]
    upper_limit: Annotated[float, "On `estimate`."]
    further_testing: Annotated[
        float | None, "Time, or trials, until `estimate` reaches the requirement, if ever."
    ]
    stopped_at: Literal["time", "failure"] | None
    beta_unbiased: Annotated[float | None, "Bias-corrected. Only with known failure times."]
    mtbf_bias_corrected: Annotated[float | None, "From `beta_unbiased`."]


class Findings(TypedDict):
    model: Annotated[Literal["individual", "grouped", "discrete"] | None, "Null without a fit."]
    trend: Literal["growth", "not_shown", "decline"] | None
    fit_test: GrowthFitTest | None
    trend_tests: list[GrowthTrendTest]
    curve: list[FittedPoint]


class Fit(Findings, Figures):
    pass


class FleetPoint(TypedDict):
    age: float
    units: Annotated[int, "Those watched to this age."]
    mean_failures: Annotated[float, "For each unit, by this age. It assumes no model."]
    lower_limit: Annotated[float | None, "Approximate. Null with one unit left."]
    upper_limit: float | None
    fitted: Annotated[float, "By the power law."]


class Fleet(TypedDict):
    """One stage's repairable units, each at its own age."""

    stage_id: int
    stage: str
    units: int
    units_without_failure: int
    failures: int
    units_ending_in_failure: Annotated[int, "Those with no running time after their last failure."]
    first_ending_in_failure: Annotated[list[str], "The serials of up to five of them."]
    units_run_before: Annotated[int, "In an earlier stage. Their ages here leave that time out."]
    trend: Literal["wearing_out", "improving", "not_shown"] | None
    p_value: Annotated[float | None, "Of a constant failure rate. Two-sided and exact."]
    reason: Annotated[str | None, "Why there is no fit."]
    beta: Annotated[float | None, "Maximum likelihood. Above 1 means wearing out."]
    scale: Annotated[float | None, "A unit expects scale × age^beta failures. Null if out of range."]
    points: Annotated[list[FleetPoint], "At failures, 200 at most, and at the two oldest units' ends."]
    summary: Annotated[str, "Whether the units wear out, in words."]
    notes: list[str]


class Assessed(TypedDict):
    """What the Overview leads with, at the same revision."""

    stage: str
    estimate: float | None
    lower_limit: float
    got_worse: Annotated[bool, "The stage is significantly worse than what came before it."]


class Result(Findings):
    reason: Annotated[str | None, "Why there is no fit."]
    kind: Annotated[str, Kind]
    confidence: Annotated[float, "Of every limit, one-sided."]
    requirement: Annotated[float | None, "A reliability, or an MTBF."]
    time_unit: Annotated[str | None, TimeUnit]
    baseline: Annotated[str | None, "The stage at which the clock restarts."]
    tested: Annotated[float, "Test time, or trials, on the current baseline."]
    failures: int
    excluded_records: int
    times_unknown_because: Annotated[str | None, "Why stage totals are fitted."]
    pooled_stages: Annotated[list[str], "With units side by side."]
    stages: Annotated[list[GrowthStage], "Those of the current baseline that have results."]
    observed: Annotated[list[ObservedFailures], "At most 200 failures, or the stages' ends."]
    plan: GrowthPlan | None
    fleets: NotRequired[Annotated[list[Fleet], "The stages whose units have their own ages, latest first."]]
    assessed: NotRequired[Annotated[Assessed | None, "The assessment's figures, to set beside the model's."]]


class Fitted(Result, Figures):
    pass


class Current(Freshness, Result):
    summary: Annotated[str, "The findings in words."]
    notes: Annotated[list[str], "What the fit rests on."]


class GrowthModel(Current, Figures):
    pass


def is_fitted(result: Result) -> TypeGuard[Fitted]:
    return result["model"] is not None
