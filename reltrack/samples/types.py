"""A sample's result as JSON: what is stored, what the API gives and what pages read."""

from typing import Annotated, Literal, TypedDict

from estimation.life.evidence import Basis
from reltrack.api.typed import PAGE_ONLY
from reltrack.assessments.result import Status
from reltrack.results.freshness import Freshness
from reltrack.samples.choices import LifeModel, Purpose
from reltrack.samples.questions import MEASURE_NAMES

Figure = Literal["estimate", "lower_limit", "upper_limit"]
Shape = Annotated[float | None, "An assumed Weibull shape."]


class Figures(TypedDict):
    estimate: Annotated[float | None, "Null where unbounded, as is each limit."]
    lower_limit: Annotated[float | None, "Each limit is one-sided."]
    upper_limit: float | None
    kind: Literal["exact", "bayes", "approximate"] | None


class Finding(Figures):
    measure: Annotated[str, tuple(MEASURE_NAMES)]
    at: float | None
    up_to: float | None
    confidence: float
    side: Annotated[Literal["lower", "upper"], "The limit that the summary claims."]
    reason: Annotated[str | None, "Why this question has no answer."]


class SampleAnswer(Finding):
    label: str
    summary: str
    cautions: list[str]
    shown: Annotated[dict[str, str] | None, PAGE_ONLY]
    below_zero: Annotated[bool, PAGE_ONLY]


class SampleParameter(Figures):
    name: str


class BandPoint(Figures):
    fraction: float


class PlotPoint(TypedDict):
    value: float
    fraction: Annotated[float, "The median rank; for a suspension, that of the failure before it."]
    count: int
    failed: bool


class ProbabilityPlot(TypedDict):
    points: list[PlotPoint]
    thinned: Annotated[bool, "Whether points were left out of a large sample."]
    band: list[BandPoint]


class ModelRow(TypedDict):
    model: Annotated[str, LifeModel]
    shape: Shape
    chosen: bool
    aic: float | None
    aic_gap: Annotated[float | None, "To the lowest AIC."]
    distance: Annotated[float | None, "The largest gap to the Kaplan-Meier estimate."]
    answer: SampleAnswer | None
    reason: Annotated[str | None, "Why this model cannot be fitted."]


class Answers(TypedDict):
    summary: str
    reason: Annotated[str | None, "Why there are no answers."]
    needs_assumed_shape: Annotated[bool, "Too few failures: assume a shape, or the exponential."]
    purpose: Annotated[str, Purpose]
    unit: str
    model: Annotated[str, LifeModel]
    shape: Shape
    confidence: float
    units: int
    failures: int
    censoring: Literal["complete", "type_2", "time", "random", "inspection"] | None
    answers: list[SampleAnswer]
    charted: Annotated[SampleAnswer | None, "To the first question of its latest namesake."]
    parameters: list[SampleParameter]
    notes: list[str]


class Details(TypedDict):
    plot: ProbabilityPlot | None
    compared_on: Annotated[str | None, PAGE_ONLY]
    models: list[ModelRow]


class Result(Freshness, Answers):
    id: int
    name: str
    stage: int
    stage_name: str


class Plotted(Result):
    plot: ProbabilityPlot | None


class SampleResult(Result, Details):
    pass


class Judged(TypedDict):
    name: str
    status: Status
    sentence: str
    next_step: str
    cautions: list[str]
    required: float
    side: Annotated[Literal["lower", "upper"], "The limit that must meet it: upper for a repair time."]
    unit: Annotated[str | None, "Of the figures. Null if they are shares."]
    confidence: float
    judged_sample: Annotated[int | None, "The latest of its name that has values."]
    stage_name: str | None
    estimate: float | None
    lower_limit: Annotated[float | None, "Null, as is the upper one, where none holds its confidence."]
    upper_limit: float | None
    basis: Basis | None
    # As text: required, estimate, limit and opposite_limit. Each is "" if it has no value.
    shown: Annotated[dict[str, str], PAGE_ONLY]


class RequirementResult(Freshness, Judged):
    id: int
    product: int
    url: Annotated[str, PAGE_ONLY]
